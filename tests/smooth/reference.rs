//! The filter and the design method in f64 and dense matrices, as the papers write them.

use std::collections::{BTreeMap, BTreeSet};

use marume::glam::DVec3;
use marume::mesh::Mesh;
use marume::smooth::{Demand, Filter, Place, Plan, Split};

/// Each vertex's neighbours and their weights.
pub type Stencils = Vec<BTreeMap<usize, f64>>;
type Matrix = Vec<Vec<f64>>;

fn sides(mesh: &Mesh) -> impl Iterator<Item = [usize; 2]> {
    let faces = mesh.faces();
    faces.flat_map(|f| (0..f.len()).map(|i| [f[i].index(), f[(i + 1) % f.len()].index()]))
}

pub fn uniform(mesh: &Mesh) -> Stencils {
    let mut stencils = vec![BTreeMap::new(); mesh.positions().len()];
    for [a, b] in sides(mesh) {
        stencils[a].insert(b, 1.0);
        stencils[b].insert(a, 1.0);
    }
    stencils
}

pub fn cotangent(triangles: &Mesh) -> Stencils {
    let p = triangles.positions();
    let mut stencils = vec![BTreeMap::new(); p.len()];
    for face in triangles.faces() {
        for turn in 0..3 {
            let [apex, a, b] = [0, 1, 2].map(|i| face[(turn + i) % 3].index());
            let weight = (p[a] - p[apex]).angle_between(p[b] - p[apex]).tan().recip();
            *stencils[a].entry(b).or_default() += weight;
            *stencils[b].entry(a).or_default() += weight;
        }
    }
    (stencils.iter_mut()).for_each(|stencil| stencil.retain(|_, weight| *weight > 0.0));
    stencils
}

pub fn laplacian(stencils: &Stencils, points: &[DVec3]) -> Vec<DVec3> {
    let step = |(stencil, &here): (&BTreeMap<usize, f64>, &DVec3)| -> DVec3 {
        let total: f64 = stencil.values().sum();
        (stencil.iter().map(|(&i, w)| w / total * (points[i] - here))).sum()
    };
    stencils.iter().zip(points).map(step).collect()
}

fn add(a: &[DVec3], factor: DVec3, b: &[DVec3]) -> Vec<DVec3> {
    a.iter().zip(b).map(|(a, b)| a + factor * b).collect()
}

fn pair(stencils: &Stencils, points: &[DVec3], filter: &Filter) -> Vec<DVec3> {
    let pass = |p: Vec<DVec3>, factor| add(&p, DVec3::splat(factor), &laplacian(stencils, &p));
    pass(pass(points.to_vec(), filter.lambda), filter.mu)
}

/// In each pair a vertex goes its `share` of the way.
pub fn taubin(
    mesh: &Mesh,
    stencils: &Stencils,
    filter: &Filter,
    share: impl Fn(usize) -> f64,
) -> Vec<DVec3> {
    (0..filter.iterations).fold(mesh.positions().to_vec(), |points, _| {
        let to = pair(stencils, &points, filter).into_iter().enumerate();
        to.map(|(i, to)| points[i].lerp(to, share(i))).collect()
    })
}

/// The next level as the manual numbers it, and the vertices that each of its own is the mean of.
pub fn refined(mesh: &Mesh, split: Split) -> (Mesh, Vec<Vec<usize>>) {
    let edges = BTreeSet::from_iter(sides(mesh).map(|[a, b]| vec![a.min(b), a.max(b)]));
    let mut parents: Vec<_> = (0..mesh.positions().len()).map(|v| vec![v]).collect();
    parents.extend(edges);
    let ids: BTreeMap<_, _> = parents.iter().cloned().zip(0_u32..).collect();
    let mut faces = Vec::new();
    for face in mesh.faces() {
        let n = face.len();
        let middle = |i: usize| {
            let [a, b] = [face[i % n].index(), face[(i + 1) % n].index()];
            ids[&vec![a.min(b), a.max(b)]]
        };
        if split == Split::Quads {
            let centre = parents.len() as u32;
            parents.push(face.iter().map(|v| v.index()).collect());
            faces.extend((0..n).map(|i| vec![face[i].0, middle(i), centre, middle(i + n - 1)]));
        } else {
            faces.extend((0..3).map(|i| vec![face[i].0, middle(i), middle(i + 2)]));
            faces.push((0..3).map(middle).collect());
        }
    }
    let mean =
        |of: &Vec<usize>| of.iter().map(|&v| mesh.positions()[v]).sum::<DVec3>() / of.len() as f64;
    let fine = Mesh::new(parents.iter().map(mean).collect(), faces).unwrap();
    (fine, parents)
}

fn transpose(a: &Matrix) -> Matrix {
    let column = |j: usize| a.iter().map(|row| row[j]).collect();
    (0..a.first().map_or(0, Vec::len)).map(column).collect()
}

fn product(a: &Matrix, b: &Matrix) -> Matrix {
    let columns = transpose(b);
    let dot = |x: &Vec<f64>, y: &Vec<f64>| x.iter().zip(y).map(|(x, y)| x * y).sum();
    let row = |row| columns.iter().map(|column| dot(row, column)).collect();
    a.iter().map(row).collect()
}

pub fn apply(a: &Matrix, points: &[DVec3]) -> Vec<DVec3> {
    let row = |row: &Vec<f64>| row.iter().zip(points).map(|(w, p)| w * p).sum();
    a.iter().map(row).collect()
}

/// By Gauss-Jordan elimination.
fn inverse(mut a: Matrix) -> Matrix {
    let n = a.len();
    (0..n).for_each(|i| a[i].extend((0..n).map(|j| f64::from(i == j))));
    for i in 0..n {
        let best = (i..n).max_by(|&x, &y| a[x][i].abs().total_cmp(&a[y][i].abs()));
        a.swap(i, best.unwrap());
        let pivot: Vec<_> = a[i].iter().map(|x| x / a[i][i]).collect();
        for row in &mut a {
            let factor = row[i];
            (row.iter_mut().zip(&pivot)).for_each(|(x, p)| *x -= factor * p);
        }
        a[i] = pivot;
    }
    a.into_iter().map(|row| row[n..].to_vec()).collect()
}

/// The inner products of hat functions, by a quadrature that is exact for them.
fn mass(mesh: &Mesh) -> Matrix {
    let gauss = [0.5 - 0.5 / 3_f64.sqrt(), 0.5 + 0.5 / 3_f64.sqrt()];
    let bilinear =
        |u: f64, v: f64| vec![(1.0 - u) * (1.0 - v), u * (1.0 - v), u * v, (1.0 - u) * v];
    let on_quad = gauss.map(|u| gauss.map(|v| bilinear(u, v))).concat();
    let on_triangle = vec![
        vec![0.5, 0.5, 0.0],
        vec![0.0, 0.5, 0.5],
        vec![0.5, 0.0, 0.5],
    ];
    let mut mass = vec![vec![0.0; mesh.positions().len()]; mesh.positions().len()];
    for face in mesh.faces() {
        for hats in if face.len() == 3 {
            &on_triangle
        } else {
            &on_quad
        } {
            for (a, x) in face.iter().zip(hats) {
                for (b, y) in face.iter().zip(hats) {
                    mass[a.index()][b.index()] += x * y / face.len() as f64;
                }
            }
        }
    }
    mass
}

/// A level, and the filters P and A between it and the one before.
pub struct Level {
    pub mesh: Mesh,
    pub p: Matrix,
    pub a: Matrix,
}

pub fn levels(plan: &Plan) -> Vec<Level> {
    let (mesh, p, a) = (plan.base.to_mesh().unwrap(), vec![], vec![]);
    let mut levels = vec![Level { mesh, p, a }];
    for k in 0..plan.levels as usize {
        let old = levels[k].mesh.positions().len();
        let (mesh, parents) = refined(&levels[k].mesh, plan.split);
        let row = |of: &Vec<usize>| {
            Vec::from_iter((0..old).map(|v| f64::from(of.contains(&v)) / of.len() as f64))
        };
        let p: Matrix = parents.iter().map(row).collect();
        let fine_mass = mass(&mesh);
        let overlaps = product(&fine_mass, &p);
        let coarse_mass = product(&transpose(&p), &overlaps);
        let unit = |i: usize| Vec::from_iter((0..p.len()).map(|j| f64::from(i == j)));
        let mut a: Matrix = (0..old).map(unit).collect();
        for new in old..p.len() {
            // Equation (9), with a multiplier that holds the wavelet's mean at zero.
            let support: Vec<_> = (0..old).filter(|&v| overlaps[new][v] > 0.0).collect();
            let areas = Vec::from_iter(support.iter().map(|&v| coarse_mass[v].iter().sum::<f64>()));
            let row = |(&i, &area): (&usize, &f64)| {
                Vec::from_iter(support.iter().map(|&j| coarse_mass[i][j]).chain([area]))
            };
            let mut system: Matrix = support.iter().zip(&areas).map(row).collect();
            system.push([areas, vec![0.0]].concat());
            let sides = support.iter().map(|&v| overlaps[new][v]);
            let sides = sides.chain([fine_mass[new].iter().sum()]).map(|x| vec![x]);
            for (&v, alpha) in support
                .iter()
                .zip(product(&inverse(system), &sides.collect()))
            {
                a[v][new] = alpha[0];
                (0..old).for_each(|j| a[v][j] -= alpha[0] * p[new][j]);
            }
        }
        levels.push(Level { mesh, p, a });
    }
    levels
}

pub fn analyzed(levels: &[Level], finest: &[DVec3], level: usize) -> Vec<DVec3> {
    let finer = levels[level + 1..].iter().rev();
    finer.fold(finest.to_vec(), |points, level| apply(&level.a, &points))
}

pub fn row(mesh: &Mesh, place: &Place) -> Vec<f64> {
    let mut row = vec![0.0; mesh.positions().len()];
    match place {
        Place::Vertex(vertex) => row[vertex.index()] = 1.0,
        Place::Face { face, weights } => {
            (mesh.face(*face).iter().zip(weights)).for_each(|(v, &w)| row[v.index()] = w);
        }
        _ => unreachable!(),
    }
    row
}

/// Equations (18) and (30) to (36), for a closed base with independent points and tangents, of which
/// one at least is on level 0.
pub fn design(plan: &Plan, levels: &[Level]) -> Vec<DVec3> {
    let kappa = |k: usize| plan.gamma.powf(k as f64 - f64::from(plan.levels));
    let up_to = |k: usize| (0..=k).map(kappa).sum::<DVec3>();
    let (mut m, mut r, mut sum) = (Matrix::new(), Vec::new(), Vec::new());
    for (k, level) in levels.iter().enumerate() {
        m = product(&m, &level.a);
        for constraint in plan.constraints.iter().filter(|c| c.level as usize == k) {
            r.push(constraint.targets()[0]);
            m.push(match &constraint.demand {
                Demand::Point { place, .. } => row(&level.mesh, place),
                Demand::Tangent { place, toward, .. } => {
                    let ends = row(&level.mesh, toward)
                        .into_iter()
                        .zip(row(&level.mesh, place));
                    ends.map(|(to, from)| to - from).collect()
                }
                _ => unreachable!(),
            });
        }
        let correction = product(&transpose(&m), &inverse(product(&m, &transpose(&m))));
        let project = |c: Vec<DVec3>, goals: &[DVec3]| {
            let misses = add(goals, DVec3::NEG_ONE, &apply(&m, &c));
            add(&c, DVec3::ONE, &apply(&correction, &misses))
        };
        let scaled = |points: &[DVec3], by: DVec3| Vec::from_iter(points.iter().map(|p| p * by));
        let share = up_to(k) / up_to(plan.levels as usize);
        if k == 0 {
            sum = project(scaled(level.mesh.positions(), share), &scaled(&r, share));
            continue;
        }
        sum = apply(&level.p, &sum);
        let goals = add(&scaled(&r, share), DVec3::NEG_ONE, &apply(&m, &sum));
        let mut relief = scaled(&sum, kappa(k) / up_to(k - 1));
        let filter = Filter::with_pass_band(0.6307, 0.4 / 4_f64.powi(k as i32));
        let stencils = uniform(&level.mesh);
        for _ in 0..plan.iterations.min(8_u32.pow(k as u32) / 4) {
            relief = project(pair(&stencils, &relief, &filter), &goals);
        }
        sum = add(&sum, DVec3::ONE, &relief);
    }
    sum
}
