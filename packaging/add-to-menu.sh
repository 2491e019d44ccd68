#!/bin/sh
# Puts the stand-alone application that lies beside this script in the desktop's menu.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
share=${XDG_DATA_HOME:-$HOME/.local/share}
entry=$share/applications/coviewer.desktop

case $here in
*[\"\`\$\\%]*)
  echo "A menu entry cannot name $here. Move it to a path without \" \` \$ \\ or %." >&2
  exit 2
  ;;
esac
mkdir -p "$share/applications" "$share/icons/hicolor/scalable/apps"
cp "$here/coviewer.svg" "$share/icons/hicolor/scalable/apps/"
while IFS= read -r line; do
  case $line in
  Exec=coviewer*) printf 'Exec="%s/coviewer"%s\n' "$here" "${line#Exec=coviewer}" ;;
  *) printf '%s\n' "$line" ;;
  esac
done <"$here/coviewer.desktop" >"$entry"
echo "coviewer is in the menu. To take it out, delete $entry"
