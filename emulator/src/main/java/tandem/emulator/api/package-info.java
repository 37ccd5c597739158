/**
 * The emulator's public Java API. What is here keeps working in every later release; its other packages are internal.
 */
package tandem.emulator.api;
