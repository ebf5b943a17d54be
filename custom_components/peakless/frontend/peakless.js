/** Every page of Home Assistant loads this module. */

// Home Assistant replaces the element registry as it starts, and would lose whatever was defined before.
void customElements.whenDefined("home-assistant").then(() => import("./elements.js"));
