@echo off
rem The command line of an installed app, on Windows.
setlocal
set ELECTRON_RUN_AS_NODE=1
"%~dp0..\..\wasmdock.exe" "%~dp0..\app.asar.unpacked\dist\wasmdock.cjs" %*
exit /b %errorlevel%
