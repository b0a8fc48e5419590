//! Opening a mesh along a stroke.

use glam::DVec3;

use super::embed::{Path, embed};
use super::route::chains;
use super::trace::{Reach, Tracer};
use super::untangle::untangle;
use super::{Stroke, cap};
use crate::Result;
use crate::mesh::VertexId;
use crate::mesh::edit::{EditMesh, Map, Set, area_vector, least_sine};
use crate::mesh::half_edge::HalfEdgeId;

/// The share of a path that must run along faces in the cut for it to count as drawn again.
const SKIMMING: f64 = 0.9;

/// How to cut.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CutOptions {
    /// Cut every layer under the stroke, not only what the camera sees.
    pub through: bool,
    /// Close the pieces. A slit has no inside to close, and stays shut.
    pub cap: bool,
}

/// What a cut did.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cut {
    /// The edges that were opened, each by its vertices on one of its two sides. None if the stroke
    /// missed the mesh, was only a dot or followed a boundary.
    pub edges: Vec<[VertexId; 2]>,
    /// How many rims were left without a cap, because the surface there encloses nothing.
    pub open_rims: usize,
    /// How many edges of slits were left shut for the sake of [`CutOptions::cap`].
    pub shut_edges: usize,
}

/// One side of an edge of the cut.
#[derive(Clone, Copy)]
pub(super) struct CutSide {
    pub half_edge: HalfEdgeId,
    /// The places on the polyline of its start and its end.
    pub along: [f64; 2],
    /// Whether its face is on the stroke's positive side.
    pub positive: bool,
}

/// Cuts a mesh along a stroke, as one step that can be undone.
///
/// An open stroke slits what is visible under it. A closed one parts what it encloses from the
/// rest, and for that follows each line that it starts on a visible face round the back until it
/// closes. Vertices near the stroke slide onto it. Texture coordinates and colours carry over.
///
/// # Errors
/// If the stroke has no points, too many or invalid ones, or the cut would leave a triangle without
/// area or caps that change the volume. The mesh is then as it was.
pub fn cut(mesh: &mut EditMesh, stroke: &Stroke, options: &CutOptions) -> Result<Cut> {
    let reach = Reach::of_cut(stroke, options.through)?;
    let parts = if options.cap {
        untangle(mesh, stroke)?
    } else {
        vec![stroke.clone()]
    };
    mesh.transaction(|mesh| {
        let (mut report, mut mismatch) = (Cut::default(), 0.0);
        for part in &parts {
            let mut tracer = Tracer::new(mesh, part, reach)?;
            mismatch += open_along(mesh, &mut tracer, options.cap, &mut report)?;
        }
        cap::check_volume(mesh, mismatch)?;
        if report.edges.is_empty() {
            // With nothing to open, the vertices that were moved and added go back too.
            mesh.roll_back();
        }
        Ok(report)
    })
}

/// Returns the volume that caps have added.
fn open_along(
    mesh: &mut EditMesh,
    tracer: &mut Tracer,
    cap: bool,
    report: &mut Cut,
) -> Result<f64> {
    let mut paths = embed(mesh, tracer)?;
    let banks = if cap {
        paths.retain(|path| !skims(mesh, tracer.view.eye, path));
        let all = banks(mesh, &paths);
        let parting = without_slits(mesh, &all);
        report.shut_edges += (all.len() - parting.len()) / 2;
        parting
    } else {
        without_lone_edges(mesh, paths)
    };
    let edges: Vec<_> = banks.iter().step_by(2).map(|bank| bank.half_edge).collect();
    let next = successors(mesh, &banks);
    mesh.open(&edges);
    report.edges.extend(edges.iter().map(|&h| mesh.ends(h)));
    if !cap || banks.is_empty() {
        return Ok(0.0);
    }
    let capping = cap::cap(mesh, tracer, &banks, chains(&next))?;
    report.open_rims += capping.open_rims;
    Ok(capping.mismatch)
}

/// Whether a path mostly runs along faces that lie in the cut itself, as when a stroke is drawn
/// again over its own cap. It would only peel them off.
fn skims(mesh: &EditMesh, eye: DVec3, path: &Path) -> bool {
    let edge_on = |h: HalfEdgeId| {
        let (face, corners) = (mesh.face_of(h), mesh.triangle(mesh.face_of(h)));
        let tilt = area_vector(corners)
            .normalize_or_zero()
            .dot((corners[0] - eye).normalize_or_zero());
        // A cap only approximates the cone that it was made on.
        tilt.abs()
            < if mesh.source_face(face).is_none() {
                0.3
            } else {
                1e-3
            }
    };
    let edges = path
        .windows(2)
        .filter_map(|pair| mesh.between(pair[0].0, pair[1].0));
    let along = edges.filter(|&h| edge_on(h) || mesh.twin(h).is_some_and(edge_on));
    along.count() as f64 > SKIMMING * (path.len() - 1) as f64
}

/// Both sides of each inner edge of the paths, once: bank `i` faces bank `i ^ 1`.
fn banks(mesh: &EditMesh, paths: &[Path]) -> Vec<CutSide> {
    let (mut banks, mut seen) = (Vec::new(), Set::default());
    for pair in paths.iter().flat_map(|path| path.windows(2)) {
        let [(from, start), (to, end)] = [pair[0], pair[1]];
        if let Some(h) = mesh.between(from, to)
            && let Some(twin) = mesh.twin(h)
            && seen.insert(mesh.edge(h))
        {
            banks.push(CutSide {
                half_edge: h,
                along: [start, end],
                positive: true,
            });
            banks.push(CutSide {
                half_edge: twin,
                along: [end, start],
                positive: false,
            });
        }
    }
    banks
}

/// For each bank, the one that will follow it along the boundary; `None` at an older boundary.
fn successors(mesh: &EditMesh, banks: &[CutSide]) -> Vec<Option<usize>> {
    let numbers: Map<_, _> = banks
        .iter()
        .enumerate()
        .map(|(i, b)| (b.half_edge, i))
        .collect();
    let after = |bank: &CutSide| {
        let turn = |&h: &HalfEdgeId| mesh.twin(h).map(|twin| mesh.next(twin));
        let mut spokes = std::iter::successors(Some(mesh.next(bank.half_edge)), turn);
        spokes.find_map(|h| numbers.get(&h).copied())
    };
    banks.iter().map(after).collect()
}

/// Drops the edges that would have one and the same rim on both sides.
fn without_slits(mesh: &EditMesh, banks: &[CutSide]) -> Vec<CutSide> {
    let mut rim_of = vec![0; banks.len()];
    for (rim, (run, _)) in chains(&successors(mesh, banks)).into_iter().enumerate() {
        run.into_iter().for_each(|i| rim_of[i] = rim);
    }
    let parting = (0..banks.len()).filter(|&i| rim_of[i] != rim_of[i ^ 1]);
    parting.map(|i| banks[i]).collect()
}

/// A slit of one edge has no vertex to double, so a file could not tell it from no slit. It gets
/// one in the middle, or stays shut if its faces are too thin for that.
fn without_lone_edges(mesh: &mut EditMesh, mut paths: Vec<Path>) -> Vec<CutSide> {
    let all = banks(mesh, &paths);
    let next = successors(mesh, &all);
    let lone = |&i: &usize| next[i] == Some(i + 1) && next[i + 1] == Some(i);
    let lone: Vec<_> = (0..all.len())
        .step_by(2)
        .filter(lone)
        .map(|i| mesh.ends(all[i].half_edge))
        .collect();
    if lone.is_empty() {
        return all;
    }
    // Such an edge touches no other, so the paths that reach it consist of it alone.
    paths.retain(|path| !lone.iter().flatten().any(|&v| v == path[0].0));
    for [from, to] in lone {
        let stout = |h| least_sine(mesh.triangle(mesh.face_of(h))) > 1e-4;
        if let Some(h) = mesh
            .between(from, to)
            .filter(|&h| stout(h) && mesh.twin(h).is_some_and(stout))
        {
            let stops = [from, mesh.split_edge(h, 0.5), to]
                .map(|v| (v, 0.0))
                .to_vec();
            paths.push(stops);
        }
    }
    banks(mesh, &paths)
}
