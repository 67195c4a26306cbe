/** @file One card's subscription to one UPS. */

/** @import { Connection, Layout, Outage, Situation } from "./types.js" */
/** @typedef {{layout?: Layout | null, situation?: Situation | null, outages?: Outage[] | null}} Known */

const RETRY_AFTER = 3000;

/**
 * It subscribes again by itself. The connection's own resubscription tries once, and after a restart
 * that is before the integration has loaded.
 */
export class Feed {
  /** @type {Known} */
  known = {};
  /** @type {"not_found" | "unauthorized" | null} */
  refusal = null;
  offline = false;

  #connection;
  #message;
  #changed;
  #clockOffset = 0;
  #attempt = 0;
  /** @type {number | undefined} */
  #retry;
  /** @type {(() => Promise<void>) | undefined} */
  #unsubscribe;

  /**
   * @param {Connection} connection
   * @param {string} deviceId
   * @param {string} language
   * @param {() => void} changed
   */
  constructor(connection, deviceId, language, changed) {
    this.#connection = connection;
    this.#message = { type: "ups_direct/subscribe", device_id: deviceId, language };
    this.#changed = changed;
    connection.addEventListener("ready", this.#subscribe);
    connection.addEventListener("disconnected", this.#lost);
    this.#subscribe();
  }

  /** On Home Assistant's clock. */
  get now() {
    return Date.now() + this.#clockOffset;
  }

  close() {
    this.#connection.removeEventListener("ready", this.#subscribe);
    this.#connection.removeEventListener("disconnected", this.#lost);
    this.#abandon();
  }

  #abandon() {
    this.#attempt += 1;
    clearTimeout(this.#retry);
    // It fails only if the connection is gone, and the subscription with it.
    this.#unsubscribe?.().catch(() => {});
    this.#unsubscribe = undefined;
  }

  #lost = () => {
    // The next connection numbers its subscriptions anew, so this would end somebody else's.
    this.#unsubscribe = undefined;
    this.#abandon();
    this.offline = true;
    this.known = { layout: this.known.layout };
    this.#changed();
  };

  #subscribe = async () => {
    this.#abandon();
    const attempt = this.#attempt;
    /** @param {Known & {now: string}} news */
    const receive = (news) => attempt === this.#attempt && this.#take(news);
    try {
      const unsubscribe = await this.#connection.subscribeMessage(receive, this.#message, {
        resubscribe: false,
      });
      if (attempt === this.#attempt) this.#unsubscribe = unsubscribe;
      else await unsubscribe();
    } catch (error) {
      if (attempt !== this.#attempt) return;
      const code = /** @type {{code?: unknown} | undefined} */ (error)?.code;
      if (code === "not_found" || code === "unauthorized") this.refusal = code;
      else this.#retry = setTimeout(this.#subscribe, RETRY_AFTER);
      this.#changed();
    }
  };

  /** @param {Known & {now: string}} news */
  #take({ now, ...news }) {
    this.#clockOffset = Date.parse(now) - Date.now();
    this.known = { ...this.known, ...news };
    this.refusal = this.known.layout ? null : "not_found";
    this.offline = false;
    this.#changed();
  }
}
