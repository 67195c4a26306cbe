# Our own assessment. The manifest claims no tier: only core integrations are graded.
rules:
  # Bronze
  action-setup: done
  appropriate-polling:
    status: done
    comment: The status is read twice a second, which is faster than core allows by default and is the point.
  brands:
    status: done
    comment: The icons are in brand/, as custom integrations ship them.
  common-modules: done
  config-flow: done
  config-flow-test-coverage: done
  dependency-transparency:
    status: done
    comment: Both requirements are open source and on PyPI. The protocol library is part of this repository.
  docs-actions: done
  docs-conditions: done
  docs-high-level-description: done
  docs-installation-instructions: done
  docs-removal-instructions: done
  docs-triggers: done
  entity-event-setup: done
  entity-unique-id:
    status: done
    comment: Based on the entry id, since none of these UPSes reports a serial number.
  has-entity-name: done
  runtime-data: done
  test-before-configure: done
  test-before-setup:
    status: exempt
    comment: >-
      Left out on purpose. After an outage Home Assistant often starts before the gateway, and set-up retries
      back off to minutes. The entry loads with unavailable entities and a connection sensor, and reconnects
      within seconds. The NUT server does check its port.
  unique-config-entry:
    status: done
    comment: By port or host, and address. Two names for one host are not recognised as the same.

  # Silver
  action-exceptions: done
  config-entry-unloading: done
  docs-configuration-parameters: done
  docs-installation-parameters: done
  entity-unavailable: done
  integration-owner:
    status: todo
    comment: The code owner is a placeholder until the repository is public.
  log-when-unavailable: done
  parallel-updates: done
  reauthentication-flow:
    status: exempt
    comment: These UPSes have no login.
  test-coverage: done

  # Gold
  devices: done
  diagnostics: done
  discovery:
    status: exempt
    comment: These UPSes do not announce themselves, and their USB adapters are generic.
  discovery-update-info:
    status: exempt
    comment: There is no discovery.
  docs-data-update: done
  docs-examples: done
  docs-known-limitations: done
  docs-supported-devices: done
  docs-supported-functions: done
  docs-troubleshooting: done
  docs-use-cases: done
  dynamic-devices: done
  entity-category: done
  entity-device-class: done
  entity-disabled-by-default: done
  entity-translations: done
  exception-translations:
    status: done
    comment: Those of actions and set-up. The errors of triggers and conditions are English, as in core.
  icon-translations: done
  reconfiguration-flow: done
  repair-issues: done
  stale-devices:
    status: done
    comment: A pulled module may come back, so its device stays until the user deletes it.

  # Platinum
  async-dependency: done
  inject-websession:
    status: exempt
    comment: Nothing here uses HTTP.
  strict-typing: done
