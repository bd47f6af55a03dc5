<?xml version="1.0" encoding="UTF-8"?>
<order xmlns="urn:example:order">
  <placed>2026-03-14</placed>
  <item article="hinge" count="4" price="2.35"/>
  <item article="bolt" count="16" price="0.12"/>
</order>
