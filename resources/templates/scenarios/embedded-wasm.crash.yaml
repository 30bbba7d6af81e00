name: brews in ice water
steps:
  - sensor: temperature 0
  - advance: 2s
