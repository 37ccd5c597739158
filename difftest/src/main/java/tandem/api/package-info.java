/**
 * Tandem's public Java API for tests. With {@code tandem.emulator.api} it keeps working in every later release; every
 * other package is internal.
 */
package tandem.api;
