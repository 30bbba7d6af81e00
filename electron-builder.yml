appId: dev.wasmdock.app
productName: wasmdock
directories:
  output: release
  buildResources: resources/icons
files:
  - dist
  - resources/examples
  - resources/udev
  - "!dist/**/*.map"
# The core and simulated devices are child processes with worker threads and native modules. They run from real files
# beside the archive, so that none of them depends on Electron's reading of it.
asarUnpack:
  - dist/**
  - resources/**
  - node_modules/**
# serialport, usb and libsql are N-API modules: one binary serves both Node and Electron.
npmRebuild: false
linux:
  category: Development
