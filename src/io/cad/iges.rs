//! IGES 5.3 in its fixed form of 80 columns, with the B-rep entities that keep faces sewn.

use std::collections::HashMap;
use std::io::{self, Write};

use glam::DVec3;

use super::brep::{Brep, Shell};
use super::{fraction, now};
use crate::Unit;

/// A line's number has seven columns.
const MAX_LINES: usize = 9_999_999;

const CURVE: u32 = 126;
const SURFACE: u32 = 128;
const SOLID: u32 = 186;
const VERTEX_LIST: u32 = 502;
const EDGE_LIST: u32 = 504;
const LOOP: u32 = 508;
const FACE: u32 = 510;
const SHELL: u32 = 514;

/// Joins parameters into lines of at most `width`, never cutting one in two.
fn lines(parameters: impl IntoIterator<Item = String>, width: usize) -> Vec<String> {
    let (mut lines, mut line) = (Vec::new(), String::new());
    for parameter in parameters {
        if line.len() + parameter.len() >= width {
            lines.push(std::mem::take(&mut line));
        }
        line.extend([&parameter, ","]);
    }
    line.pop();
    lines.push(line + ";");
    lines
}

fn integers(values: impl IntoIterator<Item = usize>) -> impl Iterator<Item = String> {
    values.into_iter().map(|value| value.to_string())
}

/// The directory and the parameters. Each points into the other, so both are built before writing.
struct Sections<'a> {
    brep: &'a Brep,
    directory: Vec<u8>,
    parameters: Vec<u8>,
    entities: usize,
    parameter_lines: usize,
}

pub(super) fn write(brep: &Brep, name: &str, unit: Unit, out: &mut dyn Write) -> io::Result<()> {
    let mut sections = Sections {
        brep,
        directory: Vec::new(),
        parameters: Vec::new(),
        entities: 0,
        parameter_lines: 0,
    };
    let shells = brep.shells.iter().map(|shell| sections.shell(shell));
    let shells = shells.collect::<io::Result<Vec<_>>>()?;
    for (shell, &entity) in brep.shells.iter().zip(&shells) {
        if shell.closed && !shell.is_cavity {
            let cavities = shell
                .cavities
                .iter()
                .flat_map(|&cavity| [shells[cavity], 0]);
            let parameters = [entity, 1, shell.cavities.len()]
                .into_iter()
                .chain(cavities);
            sections.add(SOLID, 0, true, integers(parameters))?;
        }
    }

    let text = |text: &str| {
        if text.is_empty() {
            String::new()
        } else {
            format!("{}H{text}", text.len())
        }
    };
    let [year, month, day, hour, minute, second] = now();
    let time = text(&format!(
        "{year}{month:02}{day:02}.{hour:02}{minute:02}{second:02}"
    ));
    let farthest = brep
        .bounds
        .min
        .abs()
        .max(brep.bounds.max.abs())
        .max_element()
        + brep.bounds.diagonal();
    let [name, program, version] = [name, "Marume", env!("CARGO_PKG_VERSION")].map(text);
    let (resolution, farthest) = (brep.length(brep.resolution), brep.length(farthest));
    let (unit_flag, unit_name) = match unit {
        Unit::Inch => ("1", "4HINCH"),
        Unit::Millimetre => ("2", "2HMM"),
        Unit::Foot => ("4", "2HFT"),
        Unit::Metre => ("6", "1HM"),
        Unit::Micrometre => ("9", "2HUM"),
        Unit::Centimetre => ("10", "2HCM"),
    };
    #[rustfmt::skip]
    let global = [
        "1H,", "1H;", &name, &name, &program, &version,
        "32", "38", "6", "308", "15", // The sizes of integers, floats and doubles.
        &name, "1.", unit_flag, unit_name, // At full scale.
        "1", "1.", &time, &resolution, &farthest,
        "", "", "11", "0", &time,     // No author or firm; version 5.3; no drafting standard.
    ];
    let global = lines(global.map(String::from), 72);
    writeln!(out, "{:72}S{:7}", "A rounded lattice", 1)?;
    for (number, line) in (1..).zip(&global) {
        writeln!(out, "{line:72}G{number:7}")?;
    }
    out.write_all(&sections.directory)?;
    out.write_all(&sections.parameters)?;
    let (directory, parameters) = (2 * sections.entities, sections.parameter_lines);
    let totals = format!("S{:7}G{:7}D{directory:7}P{parameters:7}", 1, global.len());
    writeln!(out, "{totals:72}T{:7}", 1)
}

impl Sections<'_> {
    /// Adds an entity, which is part of another unless it is a `root`, and gives its pointer.
    fn add(
        &mut self,
        kind: u32,
        form: u32,
        root: bool,
        parameters: impl Iterator<Item = String>,
    ) -> io::Result<usize> {
        let lines = lines([kind.to_string()].into_iter().chain(parameters), 64);
        let (pointer, first, count) =
            (2 * self.entities + 1, self.parameter_lines + 1, lines.len());
        (self.entities, self.parameter_lines) = (self.entities + 1, self.parameter_lines + count);
        if self.parameter_lines.max(2 * self.entities) > MAX_LINES {
            let cause =
                format!("IGES holds at most {MAX_LINES} lines: use STEP or a wider tolerance");
            return Err(io::Error::other(cause));
        }
        let (status, zero, next) = (
            if root { "00000000" } else { "00010000" },
            format!("{:8}", 0),
            pointer + 1,
        );
        writeln!(
            self.directory,
            "{kind:8}{first:8}{}{status}D{pointer:7}",
            zero.repeat(6)
        )?;
        writeln!(
            self.directory,
            "{kind:8}{zero}{zero}{count:8}{form:8}{:24}{zero}D{next:7}",
            ""
        )?;
        for (number, line) in (first..).zip(lines) {
            writeln!(self.parameters, "{line:64} {pointer:7}P{number:7}")?;
        }
        Ok(pointer)
    }

    /// A polynomial cubic curve or surface over [0, 1], with the same knots in each direction.
    fn spline(&mut self, kind: u32, knots: &[f64], points: &[DVec3]) -> io::Result<usize> {
        let (brep, last) = (self.brep, knots.len() - 5);
        // The last points and degrees, then flags for planar (a curve's), closed, polynomial, periodic.
        let (head, directions) = match kind {
            CURVE => (vec![last, 3, 0, 0, 1, 0], 1),
            _ => (vec![last, last, 3, 3, 0, 0, 1, 0, 0], 2),
        };
        let numbers = [knots.repeat(directions), vec![1.0; points.len()]].concat();
        let coordinates = points
            .iter()
            .flat_map(|p| p.to_array())
            .map(|x| brep.length(x));
        // A curve's range is followed by the normal of its plane, which it need not have.
        let tail: &[f64] = if kind == CURVE {
            &[0.0, 1.0, 0.0, 0.0, 0.0]
        } else {
            &[0.0, 1.0, 0.0, 1.0]
        };
        let parameters = (integers(head).chain(numbers.into_iter().map(fraction)))
            .chain(coordinates.chain(tail.iter().map(|&t| fraction(t))));
        self.add(kind, 0, false, parameters)
    }

    /// A closed shell always looks outward; a cavity is turned where it is used.
    fn shell(&mut self, shell: &Shell) -> io::Result<usize> {
        let (brep, patch_mesh) = (self.brep, &self.brep.patch_mesh);
        // The shell's own lists count from 1.
        let (mut edge_numbers, mut vertex_numbers) = (HashMap::new(), HashMap::new());
        let (mut edges, mut vertices) = (Vec::new(), Vec::new());
        for rim in shell
            .faces
            .iter()
            .flat_map(|&face| &patch_mesh.patches[face].rim)
        {
            edge_numbers.entry(rim.edge).or_insert_with(|| {
                edges.push(&patch_mesh.edges[rim.edge]);
                edges.len()
            });
            for vertex in patch_mesh.edges[rim.edge].ends {
                vertex_numbers.entry(vertex).or_insert_with(|| {
                    vertices.push(patch_mesh.vertices[vertex]);
                    vertices.len()
                });
            }
        }
        let coordinates = vertices
            .iter()
            .flat_map(|p| p.to_array())
            .map(|x| brep.length(x));
        let vertex_list = self.add(
            VERTEX_LIST,
            1,
            false,
            integers([vertices.len()]).chain(coordinates),
        )?;
        let mut edge_list = vec![edges.len()];
        for edge in edges {
            let curve = self.spline(
                CURVE,
                &[0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 1.0],
                &edge.points,
            )?;
            let [start, end] = edge.ends.map(|vertex| vertex_numbers[&vertex]);
            edge_list.extend([curve, vertex_list, start, vertex_list, end]);
        }
        let edge_list = self.add(EDGE_LIST, 1, false, integers(edge_list))?;

        let mut faces = vec![shell.faces.len()];
        for &face in &shell.faces {
            let (level, rim) = (brep.level(face), &patch_mesh.patches[face].rim);
            let size = level.size();
            let points: Vec<_> = (0..size * size)
                .map(|k| brep.control_point(face, k % size, k / size))
                .collect();
            let surface = self.spline(SURFACE, &level.knots, &points)?;
            let uses = rim.iter().flat_map(|used| {
                [
                    0,
                    edge_list,
                    edge_numbers[&used.edge],
                    used.forward.into(),
                    0,
                ]
            });
            let rim = self.add(
                LOOP,
                1,
                false,
                integers([rim.len()].into_iter().chain(uses)),
            )?;
            let face = self.add(FACE, 1, false, integers([surface, 1, 1, rim]))?;
            faces.extend([face, usize::from(!shell.inverted)]);
        }
        self.add(
            SHELL,
            if shell.closed { 1 } else { 2 },
            !shell.closed,
            integers(faces),
        )
    }
}
