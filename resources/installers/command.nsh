; Puts `wasmdock` on the path. The Windows folder is on everyone's already, and NSIS can cut a long PATH short as it edits it.
!macro customInstall
  FileOpen $0 "$WINDIR\wasmdock.cmd" w
  FileWrite $0 '@"$INSTDIR\resources\bin\wasmdock.cmd" %*$\r$\n'
  FileClose $0
!macroend

!macro customUnInstall
  Delete "$WINDIR\wasmdock.cmd"
!macroend
