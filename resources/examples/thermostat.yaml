# wasmdock run thermostat.wasm --scenario thermostat.yaml
name: heats below the target
device:
  heap-check: full
  sensors:
    temperature: 22
steps:
  - expect: { widget: "22.0 C, idle" }
  - sensor: temperature 19.5
  - expect:
      event: { key: heating, data: { on: 1 } }
      within: 250ms
  - click: Colder
  - click: Colder
  - expect: { log: heating off, widget: Target 19 }
  - cut-power
  - expect: { widget: Target 21 }
