/** @file The entry point, which Home Assistant loads on every page. */

// The frontend replaces the browser's registry of elements as it starts, and would lose any defined before.
await customElements.whenDefined("home-assistant");
await import("./register.js");

export {};
