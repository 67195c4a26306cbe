/** @file The card's buttons and dialogs. Each answer sends one call, and a failed one is never repeated. */

import { commandsOf, effectsOf, secondsToShutdown } from "./commands.js";
import { h, icon } from "./dom.js";

/** @import { Command } from "./commands.js" */
/** @import { Child } from "./dom.js" */
/** @import { Rehearsal, View } from "./types.js" */

export class Controls {
  /**
   * The id of the command that waits for its confirmation.
   * @type {string | null}
   */
  #asking = null;
  /** @type {Rehearsal | null} */
  #rehearsal = null;
  /** @type {Set<string>} */
  #underWay = new Set();
  /** @type {{of: string, text: string} | null} */
  #failure = null;
  #changed;

  /** @param {() => void} changed */
  constructor(changed) {
    this.#changed = changed;
  }

  /** @param {View} view */
  countdown(view) {
    const seconds = secondsToShutdown(view);
    if (seconds === null) return null;
    const time = `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
    const entityId = view.layout.controls.cancel_shutdown;
    const cancel = () =>
      this.#call(view, "cancel", { domain: "button", service: "press", target: { entity_id: entityId } });
    return h(
      "section",
      { class: "countdown bad" },
      h(
        "div",
        { class: "row" },
        icon("timer-alert-outline"),
        h("strong", { class: "grow", role: "timer" }, view.words.say("off_in", { time })),
        entityId && this.#button("cancel", "action filled", cancel, view.words.say("cancel")),
      ),
      this.#failure?.of === "cancel" && this.#complaint(),
    );
  }

  /** @param {View} view */
  buttons(view) {
    const { layout, situation, words } = view;
    const buttons = commandsOf(view).map((command) => {
      const ask = () => this.#show(command.id, null);
      const look = `action ${command.dangerous ? "bad" : ""} ${command.key.startsWith("outlet") ? "wide" : ""}`;
      return this.#button(
        command.id,
        look,
        ask,
        icon(command.icon),
        words.say(command.key, { outlet: command.outlet }),
      );
    });
    if (situation?.has_plan && !situation.outage_since) {
      const rehearse = async () => {
        const service = {
          domain: "ups_direct",
          service: "rehearse",
          service_data: { device_id: layout.device_id },
        };
        this.#show(null, await this.#call(view, "rehearse", { ...service, return_response: true }));
      };
      buttons.unshift(
        this.#button("rehearse", "action", rehearse, icon("timeline-clock-outline"), words.say("rehearse")),
      );
    }
    const complaint = this.#failure && this.#failure.of !== "cancel" && this.#complaint();
    if (!buttons.length && !complaint) return null;
    return h(
      "section",
      { "aria-label": words.say("controls") },
      complaint,
      h("div", { class: "actions" }, buttons),
    );
  }

  /**
   * @param {View} view
   * @param {string} name
   */
  dialog(view, name) {
    // A question lapses once its command no longer applies, say when mains fails before a test is confirmed.
    const command = commandsOf(view).find(({ id }) => id === this.#asking);
    this.#asking = command?.id ?? null;
    const content = command
      ? this.#question(view, command, name)
      : this.#rehearsal && timeline(view, this.#rehearsal);
    const onclose = () => this.#show(null, null);
    return content && h("dialog", { key: this.#asking, "aria-labelledby": "question", onclose }, content);
  }

  /**
   * @param {View} view
   * @param {Command} command
   * @param {string} name
   */
  #question(view, command, name) {
    const { key, id, entityId, service, outlet, dangerous } = command;
    const { words } = view;
    /** @param {Event} event */
    const confirm = (event) => {
      closeDialog(event);
      this.#call(view, id, { domain: entityId.split(".")[0], service, target: { entity_id: entityId } });
    };
    return [
      h("h2", { id: "question" }, words.say(`${key}_ask`, { name, outlet })),
      ...effectsOf(view, command).map((effect) => h("p", {}, effect)),
      h(
        "footer",
        {},
        h("button", { class: "action", autofocus: true, onclick: closeDialog }, words.say("cancel")),
        h(
          "button",
          { class: `action filled ${dangerous ? "bad" : ""}`, onclick: confirm },
          words.say(key, { outlet }),
        ),
      ),
    ];
  }

  /**
   * Busy rather than disabled, which would take the keyboard's focus away.
   * @param {string} key
   * @param {string} look
   * @param {() => unknown} act
   * @param {...Child} content
   */
  #button(key, look, act, ...content) {
    const busy = this.#underWay.has(key);
    return h(
      "button",
      { key, class: look, "aria-disabled": busy && "true", onclick: () => busy || act() },
      content,
    );
  }

  #complaint() {
    return h("p", { class: "row bad failure", role: "alert" }, icon("alert-circle"), this.#failure?.text);
  }

  /**
   * @param {string | null} asking
   * @param {Rehearsal | null} rehearsal
   */
  #show(asking, rehearsal) {
    [this.#asking, this.#rehearsal] = [asking, rehearsal];
    if (asking) this.#failure = null;
    this.#changed();
  }

  /**
   * @param {View} view
   * @param {string} key
   * @param {object} call
   * @returns {Promise<Rehearsal | null>} The response, of the one action that has one.
   */
  async #call({ hass, words }, key, call) {
    if (this.#underWay.has(key)) return null;
    this.#underWay.add(key);
    this.#failure = null;
    this.#changed();
    try {
      /** @type {{response?: Rehearsal}} */
      const result = await hass.callWS({ type: "call_service", ...call });
      return result.response ?? null;
    } catch (error) {
      this.#failure = { of: key, text: (await explain(hass, error)) || words.say("not_sent") };
      return null;
    } finally {
      this.#underWay.delete(key);
      this.#changed();
    }
  }
}

/**
 * Home Assistant sends an error's message in English, and its key for other languages.
 * @param {View["hass"]} hass
 * @param {unknown} error
 */
async function explain(hass, error) {
  /** @type {{message?: string, translation_domain?: string, translation_key?: string, translation_placeholders?: object}} */
  const {
    message,
    translation_domain: domain,
    translation_key: key,
    translation_placeholders: blanks,
  } = Object(error);
  if (!domain || !key) return message;
  const localize = await hass.loadBackendTranslation("exceptions", domain).catch(() => null);
  return localize?.(`component.${domain}.exceptions.${key}.message`, blanks) || message;
}

/**
 * Closing it, rather than drawing the card without it, hands the focus back to its button.
 * @param {Event} event
 */
function closeDialog(event) {
  /** @type {Element} */ (event.currentTarget).closest("dialog")?.close();
}

/**
 * @param {View} view
 * @param {Rehearsal} rehearsal
 */
function timeline({ words }, { steps, warnings }) {
  const rows = steps.map(({ when, text, actions }) =>
    h(
      "li",
      {},
      h("span", { class: "muted" }, when),
      h("strong", {}, text),
      actions.map((action) => h("span", {}, action)),
    ),
  );
  return [
    // With the focus on the button, a long timeline would open scrolled past its warnings.
    h("h2", { id: "question", tabindex: -1, autofocus: true }, words.say("rehearsal_title")),
    h(
      "ul",
      { class: "warnings" },
      warnings.map(({ text }) => h("li", { class: "row warn" }, icon("alert"), text)),
    ),
    rows.length ? h("ol", { class: "timeline" }, rows) : h("p", {}, words.say("no_steps")),
    h("p", { class: "muted" }, words.say("rehearsal_note")),
    h("footer", {}, h("button", { class: "action", onclick: closeDialog }, words.say("close"))),
  ];
}
