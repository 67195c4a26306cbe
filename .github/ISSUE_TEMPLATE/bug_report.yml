name: Bug report
description: A wrong reading, a UPS that is not found, or anything else that does not work.
labels: [bug]
body:
  - type: textarea
    id: problem
    attributes:
      label: What happened?
      description: >-
        What you did, what you saw and what you expected. For a wrong reading, give the value on the
        UPS's own display too.
    validations:
      required: true
  - type: textarea
    id: diagnostics
    attributes:
      label: Diagnostics download
      description: >-
        Open Settings > Devices & services > UPS Direct, choose **Download diagnostics** from the UPS's
        menu, and drag the file here. It holds the UPS's raw replies, which let us reproduce your unit
        without having one. Take it while the problem shows, if you can. If the UPS cannot be added at
        all, choose **Download the report** in the form that refused it, and drag that file here.
    validations:
      required: true
  - type: input
    id: ups
    attributes:
      label: UPS model and firmware
      description: As on the nameplate or the display.
    validations:
      required: true
  - type: dropdown
    id: connection
    attributes:
      label: Connection
      options:
        - Serial port or USB adapter
        - Serial-to-network gateway
        - Modbus TCP
        - ESPHome serial proxy
        - Other
    validations:
      required: true
  - type: input
    id: versions
    attributes:
      label: Versions of Home Assistant and UPS Direct
    validations:
      required: true
  - type: textarea
    id: log
    attributes:
      label: Log
      description: >-
        Choose **Enable debug logging** on the integration's page, repeat the problem, then disable it
        to download the log. It can hold addresses from your network, so read it before you paste it.
      render: text
