/**
 * Tandem's public Java API. What is here keeps working in every later release; every other package is internal.
 */
package tandem.api;
