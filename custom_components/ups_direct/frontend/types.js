/** @file The shapes that Home Assistant and the integration's `dashboard` package hand to the cards. */

/**
 * @typedef {object} Entity
 * @property {string} entity_id
 * @property {string} state
 * @property {Record<string, unknown>} attributes
 */

/**
 * @typedef {object} Connection
 * @property {<T>(callback: (event: T) => void, message: object, options: {resubscribe: boolean}) =>
 *   Promise<() => Promise<void>>} subscribeMessage
 * @property {(type: string, listener: () => void) => void} addEventListener
 * @property {(type: string, listener: () => void) => void} removeEventListener
 */

/**
 * @typedef {object} Hass
 * @property {Record<string, Entity | undefined>} states
 * @property {Connection} connection
 * @property {{is_admin: boolean}} [user]
 * @property {{time_zone: string}} config
 * @property {{language: string, number_format?: string, time_format?: string, time_zone?: string}} locale
 * @property {<T>(message: object) => Promise<T>} callWS
 * @property {(category: string, domain: string) =>
 *   Promise<(key: string, blanks?: object) => string>} loadBackendTranslation
 * @property {(entity: Entity) => string} formatEntityState
 * @property {(entity: Entity, attribute: string) => string} formatEntityAttributeValue
 * @property {(entity: Entity, name: {type: string}) => string} formatEntityName
 */

/**
 * @typedef {object} Part
 * @property {string} id
 * @property {string} name
 * @property {string | null} state An entity id.
 * @property {string[]} readings Entity ids.
 */

/**
 * @typedef {object} Layout
 * @property {string} device_id
 * @property {string} name
 * @property {boolean | null} has_bypass
 * @property {Record<string, string | undefined>} entities Entity ids by key.
 * @property {Record<string, string | undefined>} controls The same, of those that this user may use.
 * @property {boolean} shutdown_waits Whether its button always leaves time to cancel.
 * @property {string[]} outlets The switches of outlet groups that this user may use.
 * @property {string[]} health
 * @property {string[]} settings
 * @property {Part[]} parts
 */

/** @typedef {"online" | "eco" | "on_battery" | "battery_test" | "grid_support" | "bypass" | "off"} Status */
/** @typedef {{name: string, severity: "warning" | "major" | "critical", part: string | null}} Alarm */

/**
 * Null stands for "not known".
 * @typedef {object} Situation
 * @property {boolean | null} connected
 * @property {boolean} verified
 * @property {Status | null} status
 * @property {boolean | null} mains_ok
 * @property {boolean} fed_by_peers
 * @property {boolean | null} low_battery
 * @property {string | null} outage_since
 * @property {number | null} battery_charge
 * @property {number | null} battery_runtime In minutes.
 * @property {string | null} battery_state
 * @property {Alarm[]} alarms Worst first.
 * @property {boolean} alarms_complete
 * @property {boolean} has_server
 * @property {{address: string, early: boolean}[] | null} clients
 * @property {boolean} has_plan
 * @property {string | null} shutdown_at
 */

/**
 * @typedef {object} Outage
 * @property {string} start
 * @property {number} duration In seconds.
 * @property {number | null} lowest_charge
 * @property {number | null} energy In kWh.
 * @property {boolean} partly_unobserved
 * @property {boolean} battery_low
 * @property {boolean} output_lost
 */

/**
 * @typedef {object} Rehearsal
 * @property {{when: string, text: string, actions: string[]}[]} steps
 * @property {{text: string}[]} warnings
 */

/**
 * @typedef {object} CardConfig
 * @property {string} [device_id]
 * @property {string} [name]
 * @property {string[]} [hide]
 */

/**
 * All that a section of a card is drawn from.
 * @typedef {object} View
 * @property {Hass} hass
 * @property {import("./wording.js").Wording} words
 * @property {Layout} layout
 * @property {Situation | null} situation Null while the UPS is not loaded, or Home Assistant is away.
 * @property {Outage[] | null} outages
 * @property {boolean} offline The browser has lost Home Assistant, so that every state is stale.
 * @property {number} now Milliseconds, on Home Assistant's clock.
 */

export {};
