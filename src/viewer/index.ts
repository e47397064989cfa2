import { TilestageMap, type TilestageMapEvents } from "./element.js";

export { type MapClick, TilestageMap } from "./element.js";

declare global {
  interface HTMLElementTagNameMap {
    "tilestage-map": TilestageMap;
  }
  interface GlobalEventHandlersEventMap extends TilestageMapEvents {}
}

if (globalThis.customElements && !customElements.get("tilestage-map"))
  customElements.define("tilestage-map", TilestageMap);
