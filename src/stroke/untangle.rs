//! Taking a stroke that crosses itself apart into strokes that do not.
//!
//! A cap has a piece on each side and no more, so such a stroke is capped part by part, each
//! cutting through the caps of those before.

use glam::DVec2;

use super::Stroke;
use super::polyline::Polyline;
use super::trace::{Reach, Tracer};
use crate::mesh::edit::EditMesh;
use crate::{Error, Result};

/// The most parts. Each costs a pass over the caps of all before it.
const MAX_PARTS: usize = 256;

/// A loop is a slip of the pen if it is narrower than both of these shares, of the mean edge and of
/// the whole stroke, or than these few pixels. It would drill a needle through the model.
const NARROW_FOR_MESH: f64 = 1.0;
const NARROW_FOR_STROKE: f64 = 0.2;
const NARROW_PX: f64 = 2.0;

/// The parts of a stroke, or the stroke itself if it is simple.
pub(super) fn untangle(mesh: &EditMesh, stroke: &Stroke) -> Result<Vec<Stroke>> {
    if Polyline::new(stroke)?.simple_parts().len() == 1 {
        return Ok(vec![stroke.clone()]);
    }
    let mut tracer = Tracer::new(mesh, stroke, Reach::Through)?;
    let pixel = mesh
        .closest(tracer.view.eye)
        .map_or(0.0, |hit| tracer.view.pixel_at(hit.position));
    let narrow_px = (NARROW_FOR_MESH * mesh.mean_edge_length() / pixel)
        .min(NARROW_FOR_STROKE * tracer.line.extent_px())
        .max(NARROW_PX);
    let part = |(points, closed): (Vec<DVec2>, bool)| Stroke {
        closed,
        ..Stroke::new(stroke.camera, points)
    };
    let mut parts = Vec::new();
    for run in runs_on_model(mesh, &mut tracer)? {
        let simple = Polyline::new(&part(run))?.simple_parts().into_iter();
        parts.extend(
            simple
                .filter(|(points, closed)| !closed || width(points) > narrow_px)
                .map(part),
        );
    }
    if parts.len() > MAX_PARTS {
        return Err(Error::Limit(format!(
            "it has more than {MAX_PARTS} loops and passes to cap"
        )));
    }
    Ok(parts)
}

/// Divides the line wherever it is off the model. Its parts then cross, where loops would only
/// touch and leave the pieces on either side of the touch joined.
fn runs_on_model(mesh: &EditMesh, tracer: &mut Tracer) -> Result<Vec<(Vec<DVec2>, bool)>> {
    let mut spans = Vec::new();
    for trace in tracer.trace(mesh)? {
        let next = trace.nodes.iter().cycle().skip(1);
        let steps = trace
            .nodes
            .iter()
            .zip(next)
            .take(trace.nodes.len() - usize::from(!trace.closed));
        let ends = steps.map(|(a, b)| [a.along.min(b.along), a.along.max(b.along)]);
        // A step keeps to one segment, except where a closed line's end meets its start.
        let last = tracer.line.segment_count() as f64;
        spans.extend(ends.flat_map(|[from, to]| {
            if to - from > 1.0 {
                [[0.0, from], [to, last]]
            } else {
                [[from, to]; 2]
            }
        }));
    }
    spans.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let line = &tracer.line;
    let (mut gaps, mut covered, last) = (Vec::new(), 0.0_f64, line.segment_count() as f64);
    for [from, to] in spans.into_iter().chain([[last; 2]]) {
        gaps.extend((from > covered).then(|| covered.midpoint(from)));
        covered = covered.max(to);
    }

    let (mut runs, mut run, mut gaps) = (Vec::new(), Vec::new(), gaps.into_iter().peekable());
    for (i, &point) in line.points.iter().enumerate() {
        run.push(point);
        while let Some(gap) = gaps.next_if(|&gap| gap < (i + 1) as f64 && i < line.segment_count())
        {
            let off = point.lerp(line.points[i + 1], gap - i as f64);
            run.push(off);
            runs.push(std::mem::replace(&mut run, vec![off]));
        }
    }
    let whole = runs.is_empty();
    if line.closed && !whole {
        run.extend(runs.remove(0));
    }
    runs.push(run);
    Ok(runs
        .into_iter()
        .map(|run| (run, line.closed && whole))
        .collect())
}

/// Four times a loop's area over its perimeter: the diameter of a circle, the side of a square.
fn width(points: &[DVec2]) -> f64 {
    let perimeter: f64 = super::cap::sides(points).map(|(a, b)| a.distance(b)).sum();
    2.0 * super::cap::signed_area(points).abs() / perimeter
}
