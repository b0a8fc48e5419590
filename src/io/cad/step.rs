//! STEP: the clear text of ISO 10303-21, with the schema of AP214 (automotive design).

use std::collections::HashMap;
use std::fmt::{self, Display};
use std::io::{self, Write};

use glam::DVec3;

use super::brep::{Brep, Shell};
use super::{fraction, now};
use crate::Unit;

/// An instance's name.
#[derive(Clone, Copy)]
struct Id(usize);

impl Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.0)
    }
}

/// Items in brackets, on lines short enough for any reader.
fn list(items: impl IntoIterator<Item: Display>) -> String {
    let (mut text, mut line_start) = (String::from("("), 0);
    for (i, item) in items.into_iter().enumerate() {
        if i > 0 {
            text.push(',');
        }
        if text.len() > line_start + 72 {
            text.push('\n');
            line_start = text.len();
        }
        text.push_str(&item.to_string());
    }
    text + ")"
}

fn logical(value: bool) -> &'static str {
    if value { ".T." } else { ".F." }
}

struct Writer<'a> {
    out: &'a mut dyn Write,
    brep: &'a Brep,
    unit: Unit,
    count: usize,
}

/// Writes an instance, and gives its name.
macro_rules! add {
    ($writer:expr, $($text:tt)*) => {{
        let text = format!($($text)*);
        $writer.count += 1;
        writeln!($writer.out, "#{}={text};", $writer.count)?;
        Id($writer.count)
    }};
}

pub(super) fn write(brep: &Brep, name: &str, unit: Unit, out: &mut dyn Write) -> io::Result<()> {
    let [year, month, day, hour, minute, second] = now();
    let time = format!("{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}");
    let program = concat!("Marume ", env!("CARGO_PKG_VERSION"));
    writeln!(
        out,
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(('A rounded lattice'),'2;1');\n\
         FILE_NAME('{name}','{time}',(''),(''),'{program}','{program}','');\n\
         FILE_SCHEMA(('AUTOMOTIVE_DESIGN {{ 1 0 10303 214 1 1 1 1 }}'));\nENDSEC;\nDATA;"
    )?;
    let mut writer = Writer {
        out,
        brep,
        unit,
        count: 0,
    };
    let surfaces = (0..brep.patch_mesh.patches.len()).map(|face| writer.surface(face));
    let surfaces = surfaces.collect::<io::Result<Vec<_>>>()?;
    let edges = writer.edges(&surfaces)?;
    let shells = brep
        .shells
        .iter()
        .map(|shell| writer.shell(shell, &surfaces, &edges));
    let shells = shells.collect::<io::Result<Vec<_>>>()?;
    writer.product(name, &shells)?;
    writeln!(out, "ENDSEC;\nEND-ISO-10303-21;")
}

impl Writer<'_> {
    fn length_unit(&mut self) -> io::Result<Id> {
        let (prefix, customary) = match self.unit {
            Unit::Micrometre => (".MICRO.", None),
            Unit::Millimetre => (".MILLI.", None),
            Unit::Centimetre => (".CENTI.", None),
            Unit::Metre => ("$", None),
            Unit::Inch => (".MILLI.", Some("INCH")),
            Unit::Foot => (".MILLI.", Some("FOOT")),
        };
        let metric = add!(
            self,
            "(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT({prefix},.METRE.))"
        );
        let Some(name) = customary else {
            return Ok(metric);
        };
        let factor = self.unit.factor_to(Unit::Millimetre);
        let measure = add!(
            self,
            "LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE({factor:?}),{metric})"
        );
        let dimensions = add!(self, "DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.)");
        Ok(add!(
            self,
            "(CONVERSION_BASED_UNIT('{name}',{measure})LENGTH_UNIT()NAMED_UNIT({dimensions}))"
        ))
    }

    fn point(&mut self, point: DVec3) -> io::Result<Id> {
        let [x, y, z] = point.to_array().map(|x| self.brep.length(x));
        Ok(add!(self, "CARTESIAN_POINT('',({x},{y},{z}))"))
    }

    fn surface(&mut self, face: usize) -> io::Result<Id> {
        let (brep, level) = (self.brep, self.brep.level(face));
        let mut columns = Vec::new();
        for i in 0..level.size() {
            let column = (0..level.size()).map(|j| self.point(brep.control_point(face, i, j)));
            columns.push(list(column.collect::<io::Result<Vec<_>>>()?));
        }
        let repeats = list(
            level
                .breaks
                .iter()
                .map(|t| if t.fract() == 0.0 { 4 } else { 1 }),
        );
        let (columns, knots) = (
            list(columns),
            list(level.breaks.iter().map(|&t| fraction(t))),
        );
        Ok(add!(
            self,
            "B_SPLINE_SURFACE_WITH_KNOTS('',3,3,{columns},\n\
             .UNSPECIFIED.,.F.,.F.,.U.,{repeats},{repeats},{knots},{knots},.UNSPECIFIED.)"
        ))
    }

    fn bezier(&mut self, points: &[Id]) -> io::Result<Id> {
        let (order, points) = (points.len(), list(points));
        Ok(add!(
            self,
            "B_SPLINE_CURVE_WITH_KNOTS('',{},{points},.UNSPECIFIED.,.F.,.U.,({order},{order}),(0.,1.),.UNSPECIFIED.)",
            order - 1
        ))
    }

    /// Each edge also gives its place in its faces, so that a reader need not search for it.
    fn edges(&mut self, surfaces: &[Id]) -> io::Result<Vec<Id>> {
        let patch_mesh = &self.brep.patch_mesh;
        let plane = add!(
            self,
            "(GEOMETRIC_REPRESENTATION_CONTEXT(2)PARAMETRIC_REPRESENTATION_CONTEXT()REPRESENTATION_CONTEXT('',''))"
        );
        let (mut lines, mut on_faces) = (HashMap::new(), vec![Vec::new(); patch_mesh.edges.len()]);
        for (patch, surface) in patch_mesh.patches.iter().zip(surfaces) {
            for rim in &patch.rim {
                let ends = rim.parameters().map(|uv| list(uv.map(fraction)));
                if !lines.contains_key(&ends) {
                    let from = add!(self, "CARTESIAN_POINT('',{})", ends[0]);
                    let to = add!(self, "CARTESIAN_POINT('',{})", ends[1]);
                    let line = self.bezier(&[from, to])?;
                    let line = add!(self, "DEFINITIONAL_REPRESENTATION('',({line}),{plane})");
                    lines.insert(ends.clone(), line);
                }
                on_faces[rim.edge].push(add!(self, "PCURVE('',{surface},{})", lines[&ends]));
            }
        }
        let mut vertices = Vec::new();
        for &vertex in &patch_mesh.vertices {
            let point = self.point(vertex)?;
            vertices.push((point, add!(self, "VERTEX_POINT('',{point})")));
        }
        let edges = patch_mesh
            .edges
            .iter()
            .zip(on_faces)
            .map(|(edge, on_faces)| {
                let [(first, start), (last, end)] = edge.ends.map(|v| vertices[v]);
                let points = [
                    first,
                    self.point(edge.points[1])?,
                    self.point(edge.points[2])?,
                    last,
                ];
                let curve = self.bezier(&points)?;
                let curve = add!(
                    self,
                    "SURFACE_CURVE('',{curve},{},.CURVE_3D.)",
                    list(on_faces)
                );
                Ok(add!(self, "EDGE_CURVE('',{start},{end},{curve},.T.)"))
            });
        edges.collect()
    }

    /// A closed shell always looks outward; a cavity is turned where it is used.
    fn shell(&mut self, shell: &Shell, surfaces: &[Id], edges: &[Id]) -> io::Result<Id> {
        let (mut faces, sense) = (Vec::new(), logical(!shell.inverted));
        for &face in &shell.faces {
            let mut rim = Vec::new();
            for used in &self.brep.patch_mesh.patches[face].rim {
                let (edge, forward) = (edges[used.edge], logical(used.forward));
                rim.push(add!(self, "ORIENTED_EDGE('',*,*,{edge},{forward})"));
            }
            let rim = add!(self, "EDGE_LOOP('',{})", list(rim));
            let bound = add!(self, "FACE_OUTER_BOUND('',{rim},{sense})");
            faces.push(add!(
                self,
                "ADVANCED_FACE('',({bound}),{},{sense})",
                surfaces[face]
            ));
        }
        let kind = if shell.closed { "CLOSED" } else { "OPEN" };
        Ok(add!(self, "{kind}_SHELL('',{})", list(faces)))
    }

    /// One part, whose shape is the solids and the open shells.
    fn product(&mut self, name: &str, ids: &[Id]) -> io::Result<()> {
        let (mut solids, mut sheets) = (Vec::new(), Vec::new());
        for (shell, id) in self.brep.shells.iter().zip(ids).filter(|s| !s.0.is_cavity) {
            let mut cavities = Vec::new();
            for &cavity in &shell.cavities {
                cavities.push(add!(
                    self,
                    "ORIENTED_CLOSED_SHELL('',*,{},.F.)",
                    ids[cavity]
                ));
            }
            if !shell.closed {
                sheets.push(add!(self, "SHELL_BASED_SURFACE_MODEL('',({id}))"));
            } else if cavities.is_empty() {
                solids.push(add!(self, "MANIFOLD_SOLID_BREP('',{id})"));
            } else {
                solids.push(add!(self, "BREP_WITH_VOIDS('',{id},{})", list(cavities)));
            }
        }

        let length = self.length_unit()?;
        let angle = add!(self, "(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))");
        let solid_angle = add!(
            self,
            "(NAMED_UNIT(*)SI_UNIT($,.STERADIAN.)SOLID_ANGLE_UNIT())"
        );
        let accuracy = add!(
            self,
            "UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE({}),{length},'distance_accuracy_value','')",
            self.brep.length(self.brep.resolution)
        );
        let space = add!(
            self,
            "(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(({accuracy}))\n\
             GLOBAL_UNIT_ASSIGNED_CONTEXT(({length},{angle},{solid_angle}))REPRESENTATION_CONTEXT('',''))"
        );
        let origin = self.point(DVec3::ZERO)?;
        let (z, x) = (
            add!(self, "DIRECTION('',(0.,0.,1.))"),
            add!(self, "DIRECTION('',(1.,0.,0.))"),
        );
        let axes = add!(self, "AXIS2_PLACEMENT_3D('',{origin},{z},{x})");
        let mut shapes = Vec::new();
        for (kind, items) in [("ADVANCED_BREP", solids), ("MANIFOLD_SURFACE", sheets)] {
            if !items.is_empty() {
                let items = list([axes].into_iter().chain(items));
                shapes.push(add!(
                    self,
                    "{kind}_SHAPE_REPRESENTATION('{name}',{items},{space})"
                ));
            }
        }
        // Neither kind of representation may hold the other's items.
        let mut shape = shapes[0];
        if shapes.len() > 1 {
            shape = add!(self, "SHAPE_REPRESENTATION('{name}',({axes}),{space})");
            for part in shapes {
                add!(
                    self,
                    "SHAPE_REPRESENTATION_RELATIONSHIP('','',{shape},{part})"
                );
            }
        }

        let field = add!(
            self,
            "APPLICATION_CONTEXT('core data for automotive mechanical design processes')"
        );
        add!(
            self,
            "APPLICATION_PROTOCOL_DEFINITION('international standard','automotive_design',2000,{field})"
        );
        let context = add!(self, "PRODUCT_CONTEXT('',{field},'mechanical')");
        let product = add!(self, "PRODUCT('{name}','{name}','',({context}))");
        add!(
            self,
            "PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,({product}))"
        );
        let version = add!(self, "PRODUCT_DEFINITION_FORMATION('','',{product})");
        let stage = add!(
            self,
            "PRODUCT_DEFINITION_CONTEXT('part definition',{field},'design')"
        );
        let definition = add!(self, "PRODUCT_DEFINITION('design','',{version},{stage})");
        let property = add!(self, "PRODUCT_DEFINITION_SHAPE('','',{definition})");
        add!(self, "SHAPE_DEFINITION_REPRESENTATION({property},{shape})");
        Ok(())
    }
}
