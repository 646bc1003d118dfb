<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-fifstudio-project">
    <comment>FIF Studio project</comment>
    <sub-class-of type="application/json"/>
    <icon name="fifstudio"/>
    <glob pattern="*.fifproj"/>
  </mime-type>
</mime-info>
