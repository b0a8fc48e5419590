//! Just enough of a reader for STEP and IGES to get faces and edges back, strict about the syntax.

use std::collections::HashMap;

use marume::glam::DVec3;

/// A cubic B-spline surface, or a curve if it has one row.
pub struct Spline {
    knots: Vec<f64>,
    rows: Vec<Vec<DVec3>>,
}

impl Spline {
    /// By de Boor's algorithm.
    fn along(&self, point: impl Fn(usize) -> DVec3, t: f64) -> DVec3 {
        let span = (3..self.knots.len() - 4)
            .rfind(|&i| self.knots[i] <= t)
            .unwrap();
        let mut d = [3, 2, 1, 0].map(|back| point(span - back));
        for round in 1..4 {
            for j in (round..4).rev() {
                let (low, high) = (self.knots[span + j - 3], self.knots[span + j + 1 - round]);
                d[j] = d[j - 1].lerp(d[j], (t - low) / (high - low));
            }
        }
        d[3]
    }

    pub fn at(&self, [u, v]: [f64; 2]) -> DVec3 {
        let row = |j: usize| self.along(|i| self.rows[j][i], u);
        if self.rows.len() == 1 {
            row(0)
        } else {
            self.along(row, v)
        }
    }
}

pub struct Edge {
    /// Names of vertices.
    pub ends: [[usize; 2]; 2],
    pub curve: Spline,
}

pub struct Face {
    pub surface: Spline,
    /// Edges anticlockwise in the surface's parameters, and whether each runs that way.
    pub rim: Vec<(usize, bool)>,
    /// Whether the surface's normal points away from the material.
    pub outward: bool,
}

#[derive(Default)]
pub struct Shape {
    pub edges: Vec<Edge>,
    pub faces: Vec<Face>,
    pub solids: usize,
    pub open_shells: usize,
    pub resolution: f64,
    edge_numbers: HashMap<[usize; 2], usize>,
}

impl Shape {
    fn edge(&mut self, name: [usize; 2], read: impl FnOnce() -> (Edge, [DVec3; 2])) -> usize {
        *self.edge_numbers.entry(name).or_insert_with(|| {
            let (edge, ends) = read();
            assert!(
                (0..2).all(|i| edge.curve.at([i as f64, 0.0]).distance(ends[i]) <= self.resolution)
            );
            self.edges.push(edge);
            self.edges.len() - 1
        })
    }
}

fn real(text: &str) -> f64 {
    assert!(text.contains('.'), "{text} is no real number");
    text.parse().unwrap()
}

/// The items between the outer brackets.
fn items(text: &str) -> Vec<&str> {
    let mut depth = 0;
    let inside = &text[text.find('(').unwrap() + 1..text.len() - 1];
    let outer_comma = |c: char| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        depth == 0 && c == ','
    };
    inside.split(outer_comma).collect()
}

pub fn step(text: &str) -> Shape {
    let text = text.replace('\n', "");
    assert!(text.starts_with("ISO-10303-21;HEADER;") && text.ends_with("ENDSEC;END-ISO-10303-21;"));
    let instances: HashMap<_, _> = text
        .split(';')
        .filter_map(|line| line.split_once('='))
        .collect();
    let get = |name: &str, kind: &str| {
        assert!(
            instances[name].starts_with(kind),
            "{} is no {kind}",
            instances[name]
        );
        items(instances[name])
    };
    let of_kind = |kind: &'static str| {
        instances
            .values()
            .filter(move |i| i.starts_with(kind))
            .map(|i| items(i))
    };
    let number = |name: &str| [0, name[1..].parse().unwrap()];
    let point = |name: &str| {
        DVec3::from_slice(&Vec::from_iter(
            items(get(name, "CARTESIAN_POINT")[1]).into_iter().map(real),
        ))
    };
    let points = |list: &str| Vec::from_iter(items(list).into_iter().map(point));
    let knots = |repeats: &str, values: &str| {
        let pairs = items(repeats).into_iter().zip(items(values));
        pairs
            .flat_map(|(n, t)| vec![real(t); n.parse().unwrap()])
            .collect()
    };

    let accuracy = of_kind("UNCERTAINTY_MEASURE").next().unwrap();
    let mut shape = Shape {
        resolution: real(items(accuracy[0])[0]),
        ..Shape::default()
    };
    let mut shells = Vec::new();
    for solid in of_kind("MANIFOLD_SOLID_BREP").chain(of_kind("BREP_WITH_VOIDS")) {
        shape.solids += 1;
        shells.push((get(solid[1], "CLOSED_SHELL"), true));
        for void in solid.get(2).into_iter().flat_map(|list| items(list)) {
            let void = get(void, "ORIENTED_CLOSED_SHELL");
            shells.push((get(void[2], "CLOSED_SHELL"), void[3] == ".T."));
        }
    }
    for sheet in of_kind("SHELL_BASED_SURFACE_MODEL") {
        shape.open_shells += 1;
        shells.push((get(items(sheet[1])[0], "OPEN_SHELL"), true));
    }
    for (shell, sense) in shells {
        for face in items(shell[1])
            .into_iter()
            .map(|face| get(face, "ADVANCED_FACE"))
        {
            let bound = get(items(face[1])[0], "FACE_OUTER_BOUND");
            assert_eq!(bound[2], face[3]);
            let rim = items(get(bound[1], "EDGE_LOOP")[1])
                .into_iter()
                .map(|used| {
                    let used = get(used, "ORIENTED_EDGE");
                    let edge = get(used[3], "EDGE_CURVE");
                    let curve = get(edge[3], "SURFACE_CURVE");
                    assert!(
                        items(curve[2])
                            .iter()
                            .any(|on| get(on, "PCURVE")[1] == face[2])
                    );
                    let read = || {
                        let c = get(curve[1], "B_SPLINE_CURVE_WITH_KNOTS");
                        let curve = Spline {
                            knots: knots(c[6], c[7]),
                            rows: vec![points(c[2])],
                        };
                        let ends = [edge[1], edge[2]];
                        (
                            Edge {
                                ends: ends.map(number),
                                curve,
                            },
                            ends.map(|v| point(get(v, "VERTEX_POINT")[1])),
                        )
                    };
                    (shape.edge(number(used[3]), read), used[4] == edge[4])
                });
            let rim = rim.collect();
            let s = get(face[2], "B_SPLINE_SURFACE_WITH_KNOTS");
            assert_eq!((s[1], s[2], s[8], s[10]), ("3", "3", s[9], s[11]));
            let columns: Vec<_> = items(s[3]).into_iter().map(points).collect();
            let rows = (0..columns.len())
                .map(|j| columns.iter().map(|c| c[j]).collect())
                .collect();
            let surface = Spline {
                knots: knots(s[8], s[10]),
                rows,
            };
            shape.faces.push(Face {
                surface,
                rim,
                outward: (face[3] == ".T.") == sense,
            });
        }
    }
    shape
}

pub fn iges(text: &str) -> Shape {
    let section = |letter: &str| {
        let lines: Vec<_> = text
            .lines()
            .filter(|line| &line[72..73] == letter)
            .collect();
        (1..)
            .zip(&lines)
            .for_each(|(n, line)| assert_eq!(line[73..], format!("{n:7}")));
        lines
    };
    let [start, global, directory, parameters, end] = ["S", "G", "D", "P", "T"].map(section);
    let integer = |text: &str| text.trim().parse::<usize>().unwrap();
    for (i, lines) in [&start, &global, &directory, &parameters]
        .into_iter()
        .enumerate()
    {
        assert_eq!(integer(&end[0][8 * i + 1..8 * i + 8]), lines.len());
    }
    let mut entities = HashMap::new();
    for (pointer, entry) in (1..).step_by(2).zip(directory.chunks(2)) {
        let lines = &parameters[integer(&entry[0][8..16]) - 1..][..integer(&entry[1][24..32])];
        assert!(lines.iter().all(|line| integer(&line[65..72]) == pointer));
        assert!(lines[lines.len() - 1][..64].trim_end().ends_with(';'));
        let fields: Vec<_> = lines
            .iter()
            .flat_map(|line| line[..64].trim_end().split_terminator([',', ';']))
            .collect();
        assert_eq!(fields[0], entry[0][..8].trim());
        entities.insert(pointer, (fields, integer(&entry[1][32..40])));
    }
    let get = |pointer: &str, kind: &str| {
        let fields = entities[&integer(pointer)].0.as_slice();
        assert_eq!(fields[0], kind);
        &fields[1..]
    };
    let reals = |fields: &[&str]| Vec::from_iter(fields.iter().map(|text| real(text)));
    // `fields` start at the knots, which come once for each direction.
    let spline = |fields: &[&str], size: usize, directions: usize| {
        let (numbers, count) = (reals(fields), size.pow(directions as u32));
        let (weights, points) = numbers[directions * (size + 4)..].split_at(count);
        assert!(weights.iter().all(|&w| w == 1.0) && points[3 * count..][..2] == [0.0, 1.0]);
        let rows = points[..3 * count]
            .chunks(3 * size)
            .map(|row| row.chunks(3).map(DVec3::from_slice).collect());
        Spline {
            knots: numbers[..size + 4].to_vec(),
            rows: rows.collect(),
        }
    };

    let global = String::from_iter(global.iter().map(|line| line[..72].trim_end()));
    let resolution = real(global["1H,,".len()..].split(',').nth(17).unwrap());
    let (mut shape, mut shells) = (
        Shape {
            resolution,
            ..Shape::default()
        },
        Vec::new(),
    );
    for (fields, form) in entities.values() {
        if fields[0] == "186" {
            shape.solids += 1;
            assert_eq!(fields.len(), 4 + 2 * integer(fields[3]));
            let uses = fields[1..3].chunks(2).chain(fields[4..].chunks(2));
            shells.extend(uses.map(|used| (get(used[0], "514"), used[1] == "1")));
        } else if (fields[0], *form) == ("514", 2) {
            shape.open_shells += 1;
            shells.push((&fields[1..], true));
        }
    }
    for (shell, sense) in shells {
        assert_eq!(shell.len(), 1 + 2 * integer(shell[0]));
        for used in shell[1..].chunks(2) {
            let face = get(used[0], "510");
            let rim = get(face[3], "508")[1..].chunks(5).map(|used| {
                let edge = &get(used[1], "504")[5 * integer(used[2]) - 4..];
                let read = || {
                    let ends = [[edge[1], edge[2]], [edge[3], edge[4]]];
                    let point = |[list, i]: [&str; 2]| {
                        DVec3::from_slice(&reals(&get(list, "502")[3 * integer(i) - 2..][..3]))
                    };
                    let curve = spline(&get(edge[0], "126")[6..], 4, 1);
                    (
                        Edge {
                            ends: ends.map(|end| end.map(integer)),
                            curve,
                        },
                        ends.map(point),
                    )
                };
                (
                    shape.edge([used[1], used[2]].map(integer), read),
                    used[3] == "1",
                )
            });
            let (rim, s) = (rim.collect(), get(face[0], "128"));
            let surface = spline(&s[9..], integer(s[0]) + 1, 2);
            shape.faces.push(Face {
                surface,
                rim,
                outward: (used[1] == "1") == sense,
            });
        }
    }
    shape
}
