# Our own assessment. Home Assistant gives a custom integration no tier, so the manifest claims none.
rules:
  # Bronze
  action-setup: done
  appropriate-polling:
    status: done
    comment: >-
      No entity polls. A price source is asked at most once a quarter of an hour, only for days that are out and not yet
      known, and less often after a failure.
  brands:
    status: done
    comment: The images are in brand/, as a custom integration ships them.
  common-modules:
    status: done
    comment: The base entities are in entity.py. There is no coordinator, since nothing is polled for the entities.
  config-flow: done
  config-flow-test-coverage:
    status: done
    comment: Every line of config_flow.py and flows/. docs/dev/development.md has the command.
  dependency-transparency:
    status: done
    comment: The requirements have only lower bounds, since an exact pin would clash with Home Assistant's own.
  docs-actions: done
  docs-conditions:
    status: exempt
    comment: There are no conditions.
  docs-high-level-description: done
  docs-installation-instructions: done
  docs-removal-instructions: done
  docs-triggers: done
  entity-event-setup: done
  entity-unique-id: done
  has-entity-name: done
  runtime-data: done
  test-before-configure:
    status: done
    comment: The form reads prices from the source, and joining a community asks its hub.
  test-before-setup:
    status: done
    comment: >-
      Set-up fails for a copy without the solver. It does not wait for prices or the hub, since a held appliance must get
      its power back without them. Repairs and reauthentication tell of those.
  unique-config-entry: done

  # Silver
  action-exceptions: done
  config-entry-unloading: done
  docs-configuration-parameters: done
  docs-installation-parameters: done
  entity-unavailable:
    status: done
    comment: >-
      The community's prices are unavailable while its hub is away. All else is worked out locally, and is unknown while
      there is no plan.
  integration-owner:
    status: done
    comment: The release workflow writes the repository's owner into the manifest.
  log-when-unavailable:
    status: done
    comment: For the price source and the hub. Plugs, meters and forecasts are logged by their own integrations.
  parallel-updates: done
  reauthentication-flow:
    status: done
    comment: For the hub of an energy community, which is all that takes a secret.
  test-coverage:
    status: done
    comment: By lines, each module of the integration. solver_core is a library with tests of its own, and is not counted.

  # Gold
  devices: done
  diagnostics: done
  discovery:
    status: exempt
    comment: Peakless talks to no device itself, and a community's hub is reached by invitation.
  discovery-update-info:
    status: exempt
    comment: Nothing is discovered.
  docs-data-update: done
  docs-examples: done
  docs-known-limitations: done
  docs-supported-devices: done
  docs-supported-functions: done
  docs-troubleshooting: done
  docs-use-cases: done
  dynamic-devices:
    status: exempt
    comment: Each device is a subentry that its owner adds.
  entity-category: done
  entity-device-class: done
  entity-disabled-by-default:
    status: done
    comment: None is noisy or of use to only a few. The card and the blueprints rely on the others being there.
  entity-translations: done
  exception-translations: done
  icon-translations: done
  reconfiguration-flow: done
  repair-issues: done
  stale-devices:
    status: done
    comment: A device goes with its subentry.

  # Platinum
  async-dependency:
    status: exempt
    comment: highspy, numpy and scipy only compute, and run in the executor. The hub's client uses aiohttp.
  inject-websession: done
  strict-typing: done
