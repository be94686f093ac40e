<?xml version="1.0" encoding="UTF-8" standalone="no"?>
<extendedFeatureModel>
	<struct>
		<and abstract="true" mandatory="true" name="Bike">
			<attribute name="price" type="double" unit="€" value="420.0"/>
			<alt abstract="true" mandatory="true" name="Frame">
				<feature name="Steel"/>
				<feature name="Carbon">
					<description>It is light, but has no eyelets.</description>
					<attribute name="price" type="double" unit="€" value="899.5"/>
				</feature>
			</alt>
			<or abstract="true" name="Lights">
				<feature name="Dynamo">
					<attribute name="price" type="double" unit="€" value="89.9"/>
				</feature>
				<feature name="Battery">
					<attribute name="price" type="double" unit="€" value="24.9"/>
				</feature>
			</or>
			<feature name="Rack">
				<attribute name="price" type="double" unit="€" value="35.0"/>
			</feature>
			<feature name="Child seat">
				<attribute name="price" type="double" unit="€" value="79.0"/>
			</feature>
		</and>
	</struct>
	<constraints>
		<rule>
			<imp>
				<var>Child seat</var>
				<conj>
					<var>Rack</var>
					<var>Lights</var>
				</conj>
			</imp>
		</rule>
		<rule>
			<atmost1>
				<var>Carbon</var>
				<var>Rack</var>
			</atmost1>
		</rule>
	</constraints>
</extendedFeatureModel>
