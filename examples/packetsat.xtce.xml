<?xml version="1.0" encoding="UTF-8"?>
<!-- An invented database that shows what is read from XTCE. Try: groundseg convert examples/packetsat.xtce.xml -->
<SpaceSystem name="PacketSat" xmlns="http://www.omg.org/spec/XTCE/20180204">
  <TelemetryMetaData>
    <ParameterTypeSet>
      <IntegerParameterType name="U1"><IntegerDataEncoding sizeInBits="1" encoding="unsigned"/></IntegerParameterType>
      <IntegerParameterType name="U2"><IntegerDataEncoding sizeInBits="2" encoding="unsigned"/></IntegerParameterType>
      <IntegerParameterType name="U3"><IntegerDataEncoding sizeInBits="3" encoding="unsigned"/></IntegerParameterType>
      <IntegerParameterType name="U4"><IntegerDataEncoding sizeInBits="4" encoding="unsigned"/></IntegerParameterType>
      <IntegerParameterType name="U8"><IntegerDataEncoding sizeInBits="8" encoding="unsigned"/></IntegerParameterType>
      <IntegerParameterType name="U11"><IntegerDataEncoding sizeInBits="11" encoding="unsigned"/></IntegerParameterType>
      <IntegerParameterType name="U14"><IntegerDataEncoding sizeInBits="14" encoding="unsigned"/></IntegerParameterType>
      <IntegerParameterType name="U16"><IntegerDataEncoding sizeInBits="16" encoding="unsigned"/></IntegerParameterType>
      <AbsoluteTimeParameterType name="Clock">
        <Encoding units="seconds"><IntegerDataEncoding sizeInBits="32" encoding="unsigned"/></Encoding>
        <ReferenceTime><Epoch>2000-01-01T00:00:00</Epoch></ReferenceTime>
      </AbsoluteTimeParameterType>
      <EnumeratedParameterType name="Mode">
        <IntegerDataEncoding sizeInBits="3" encoding="unsigned"/>
        <EnumerationList>
          <Enumeration value="0" label="IDLE"/>
          <Enumeration value="1" label="SCIENCE"/>
          <Enumeration value="2" label="SAFE"/>
        </EnumerationList>
        <DefaultAlarm>
          <EnumerationAlarmList><EnumerationAlarm alarmLevel="warning" enumerationLabel="SAFE"/></EnumerationAlarmList>
        </DefaultAlarm>
      </EnumeratedParameterType>
      <BooleanParameterType name="Flag"><IntegerDataEncoding sizeInBits="1" encoding="unsigned"/></BooleanParameterType>
      <FloatParameterType name="Voltage">
        <UnitSet><Unit>V</Unit></UnitSet>
        <IntegerDataEncoding sizeInBits="16" encoding="unsigned">
          <DefaultCalibrator>
            <PolynomialCalibrator>
              <Term exponent="0" coefficient="0.02"/>
              <Term exponent="1" coefficient="0.001"/>
            </PolynomialCalibrator>
          </DefaultCalibrator>
        </IntegerDataEncoding>
        <DefaultAlarm minViolations="2">
          <StaticAlarmRanges>
            <WarningRange minInclusive="7" maxInclusive="8.4"/>
            <CriticalRange minInclusive="6.4"/>
          </StaticAlarmRanges>
        </DefaultAlarm>
        <ContextAlarmList>
          <ContextAlarm>
            <StaticAlarmRanges><WarningRange minInclusive="6.6"/></StaticAlarmRanges>
            <ContextMatch><Comparison parameterRef="MODE" value="SAFE"/></ContextMatch>
          </ContextAlarm>
        </ContextAlarmList>
      </FloatParameterType>
      <IntegerParameterType name="Current">
        <UnitSet><Unit>mA</Unit></UnitSet>
        <IntegerDataEncoding sizeInBits="16" encoding="twosComplement" byteOrder="leastSignificantByteFirst"/>
      </IntegerParameterType>
      <FloatParameterType name="Spin">
        <FloatDataEncoding sizeInBits="32" encoding="IEEE754" byteOrder="leastSignificantByteFirst"/>
      </FloatParameterType>
      <FloatParameterType name="Thermistor">
        <UnitSet><Unit>°C</Unit></UnitSet>
        <IntegerDataEncoding sizeInBits="8" encoding="unsigned">
          <DefaultCalibrator>
            <SplineCalibrator order="1">
              <SplinePoint raw="0" calibrated="-40"/>
              <SplinePoint raw="100" calibrated="20"/>
              <SplinePoint raw="255" calibrated="85"/>
            </SplineCalibrator>
          </DefaultCalibrator>
        </IntegerDataEncoding>
      </FloatParameterType>
      <StringParameterType name="Version">
        <StringDataEncoding encoding="UTF-8">
          <SizeInBits><Fixed><FixedValue>48</FixedValue></Fixed><TerminationChar>00</TerminationChar></SizeInBits>
        </StringDataEncoding>
      </StringParameterType>
      <BinaryParameterType name="Data">
        <BinaryDataEncoding>
          <SizeInBits>
            <DynamicValue><ParameterInstanceRef parameterRef="SIZE"/><LinearAdjustment slope="8"/></DynamicValue>
          </SizeInBits>
        </BinaryDataEncoding>
      </BinaryParameterType>
    </ParameterTypeSet>
    <ParameterSet>
      <Parameter name="VERSION" parameterTypeRef="U3"/>
      <Parameter name="TYPE" parameterTypeRef="U1"/>
      <Parameter name="SECONDARY_HEADER" parameterTypeRef="U1"/>
      <Parameter name="APID" parameterTypeRef="U11"/>
      <Parameter name="SEQUENCE_FLAGS" parameterTypeRef="U2"/>
      <Parameter name="SEQUENCE_COUNT" parameterTypeRef="U14"/>
      <Parameter name="LENGTH" parameterTypeRef="U16"/>
      <Parameter name="CLOCK" parameterTypeRef="Clock"/>
      <Parameter name="MODE" parameterTypeRef="Mode"/>
      <Parameter name="SUNLIT" parameterTypeRef="Flag"/>
      <Parameter name="RESETS" parameterTypeRef="U4"/>
      <Parameter name="VOLTAGE" parameterTypeRef="Voltage"/>
      <Parameter name="CURRENT" parameterTypeRef="Current"/>
      <Parameter name="SPIN" parameterTypeRef="Spin"/>
      <Parameter name="TEMPERATURE" parameterTypeRef="Thermistor"/>
      <Parameter name="SOFTWARE" parameterTypeRef="Version"/>
      <Parameter name="SIZE" parameterTypeRef="U8"/>
      <Parameter name="DATA" parameterTypeRef="Data"/>
      <Parameter name="CHECK" parameterTypeRef="U16"/>
    </ParameterSet>
    <ContainerSet>
      <SequenceContainer name="CCSDSPacket" abstract="true">
        <EntryList>
          <ParameterRefEntry parameterRef="VERSION"/>
          <ParameterRefEntry parameterRef="TYPE"/>
          <ParameterRefEntry parameterRef="SECONDARY_HEADER"/>
          <ParameterRefEntry parameterRef="APID"/>
          <ParameterRefEntry parameterRef="SEQUENCE_FLAGS"/>
          <ParameterRefEntry parameterRef="SEQUENCE_COUNT"/>
          <ParameterRefEntry parameterRef="LENGTH"/>
          <ParameterRefEntry parameterRef="CLOCK"/>
        </EntryList>
      </SequenceContainer>
      <SequenceContainer name="Housekeeping">
        <EntryList>
          <ParameterRefEntry parameterRef="MODE"/>
          <ParameterRefEntry parameterRef="SUNLIT"/>
          <ParameterRefEntry parameterRef="RESETS"/>
          <ParameterRefEntry parameterRef="VOLTAGE"/>
          <ParameterRefEntry parameterRef="CURRENT"/>
          <ParameterRefEntry parameterRef="SPIN"/>
          <ParameterRefEntry parameterRef="TEMPERATURE"/>
          <ParameterRefEntry parameterRef="SOFTWARE"/>
        </EntryList>
        <BaseContainer containerRef="CCSDSPacket">
          <RestrictionCriteria><Comparison parameterRef="APID" value="100"/></RestrictionCriteria>
        </BaseContainer>
      </SequenceContainer>
      <SequenceContainer name="Dump" shortDescription="A part of the memory.">
        <EntryList>
          <ParameterRefEntry parameterRef="SIZE"/>
          <ParameterRefEntry parameterRef="DATA"/>
          <ParameterRefEntry parameterRef="CHECK"/>
        </EntryList>
        <BaseContainer containerRef="CCSDSPacket">
          <RestrictionCriteria>
            <ComparisonList>
              <Comparison parameterRef="APID" comparisonOperator="&gt;=" value="200"/>
              <Comparison parameterRef="APID" comparisonOperator="&lt;" value="210"/>
            </ComparisonList>
          </RestrictionCriteria>
        </BaseContainer>
      </SequenceContainer>
    </ContainerSet>
  </TelemetryMetaData>
  <CommandMetaData>
    <ArgumentTypeSet>
      <IntegerArgumentType name="Opcode"><IntegerDataEncoding sizeInBits="8"/></IntegerArgumentType>
      <IntegerArgumentType name="Percent">
        <IntegerDataEncoding sizeInBits="16"/>
        <ValidRangeSet><ValidRange minInclusive="0" maxInclusive="100"/></ValidRangeSet>
      </IntegerArgumentType>
    </ArgumentTypeSet>
    <MetaCommandSet>
      <MetaCommand name="Command" abstract="true">
        <ArgumentList><Argument name="OPCODE" argumentTypeRef="Opcode"/></ArgumentList>
        <CommandContainer name="Command">
          <EntryList>
            <FixedValueEntry name="ID" binaryValue="1864" sizeInBits="16"/>
            <ArgumentRefEntry argumentRef="OPCODE"/>
          </EntryList>
        </CommandContainer>
      </MetaCommand>
      <MetaCommand name="SET_HEATER" shortDescription="Sets the heater's power.">
        <BaseMetaCommand metaCommandRef="Command">
          <ArgumentAssignmentList><ArgumentAssignment argumentName="OPCODE" argumentValue="7"/></ArgumentAssignmentList>
        </BaseMetaCommand>
        <ArgumentList><Argument name="POWER" argumentTypeRef="Percent" initialValue="0"/></ArgumentList>
        <CommandContainer name="SET_HEATER">
          <EntryList><ArgumentRefEntry argumentRef="POWER"/></EntryList>
          <BaseContainer containerRef="Command"/>
        </CommandContainer>
        <DefaultSignificance consequenceLevel="critical"/>
      </MetaCommand>
    </MetaCommandSet>
  </CommandMetaData>
</SpaceSystem>
