<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-reprise-capture">
    <comment>Reprise capture</comment>
    <sub-class-of type="application/zstd"/>
    <icon name="reprise"/>
    <glob pattern="*.rpr"/>
  </mime-type>
</mime-info>
