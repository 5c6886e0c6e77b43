<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef>
  <label>A made-up cooling loop</label>
  <define-fault-tree name="cooling">
    <define-gate name="no_cooling">
      <label>No flow reaches the core</label>
      <or>
        <gate name="pumps"/>
        <event name="valves.both"/>
        <and><house-event name="summer"/><basic-event name="fan"/></and>
      </or>
    </define-gate>
    <define-gate name="pumps">
      <atleast min="2"><basic-event name="pump_a"/><basic-event name="pump_b"/><basic-event name="pump_c"/></atleast>
    </define-gate>
    <define-component name="valves" role="private">
      <define-gate name="both"><and><basic-event name="inlet"/><basic-event name="fan"/></and></define-gate>
      <define-basic-event name="inlet"><float value="0.1"/></define-basic-event>
      <define-basic-event name="fan"><float value="0.2"/></define-basic-event>
    </define-component>
    <define-CCF-group name="pump_group" model="beta-factor">
      <members><basic-event name="pump_a"/><basic-event name="pump_b"/><basic-event name="pump_c"/></members>
      <distribution><float value="0.05"/></distribution>
      <factor><float value="0.1"/></factor>
    </define-CCF-group>
  </define-fault-tree>
  <model-data>
    <define-house-event name="summer"><constant value="true"/></define-house-event>
    <define-basic-event name="fan">
      <exponential><parameter name="fan_rate"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-parameter name="fan_rate" unit="hours-1"><mul><int value="2"/><float value="5e-6"/></mul></define-parameter>
  </model-data>
</opsa-mef>
