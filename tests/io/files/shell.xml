<?xml version="1.0"?>
<XvlShell Type="CS_BEZIER">
 <XYZ>0 0 0, 1 0 0, 0 1 0, 0 0 1, 0 0.5 0</XYZ>
 <UV>0 0, 1 0, 0.5 1</UV>
 <Faces>
  <Material diffuseColor="1 0 0"/>
  <Face ix="0 2 1" tx="2 1 0"/>
  <Face ix="0 1 3" tx="0 1 2"><Material diffuseColor="0 0 1"/></Face>
  <Face ix="1 2 3 -1 2 0 3" tx="0 1 2 -1 0 1 2"/>
 </Faces>
 <Edges>
  <Edge ix="3 1" vec="4 -1" WRnd="0.25"/>
  <Edge ix="0 1" vec="0.5 0 0 0 0 0"/>
 </Edges>
 <Vertices><Vertex ix="2" VRnd="1"/></Vertices>
</XvlShell>
