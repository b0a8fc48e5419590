//! The error of a fitted lattice, measured again in the background after every change.

use std::time::Duration;

use marume::mesh::{Mesh, distance};
use marume::{Result, fit};

use super::editor::EditorState;
use super::job::Job;
use marume::model::{MeshModel, Model};
use marume::scene::ObjectId;

/// Red is this many times the mean error when the map is first shown, and stays there, so that an
/// edit is seen to make things better or worse.
const RED_PER_MEAN: f64 = 8.0;
/// Enough for three digits of the mean.
const SAMPLES: usize = 20_000;

/// A lattice, its revision and that of its scan.
type Subject = (ObjectId, u64, u64);

#[derive(Default)]
pub struct HeatMap {
    job: Option<Job<(Mesh, [f64; 3])>>,
    /// What is being measured, or was last.
    subject: Option<Subject>,
}

impl HeatMap {
    pub fn follow(&mut self, editor: &mut EditorState) -> Result<()> {
        let lattice = editor.document.selected().filter(|_| editor.shows_heat);
        let pair = lattice.and_then(|l| Some((l.clone(), editor.document.get(l.scan?)?.clone())));
        let wanted = pair
            .as_ref()
            .map(|(l, scan)| (l.id, l.revision(), scan.revision()));
        let id = |subject: Option<Subject>| subject.map(|subject| subject.0);
        if id(wanted) != id(self.subject) {
            if let Some(id) = id(self.subject) {
                editor.gpu_scene.set_stand_in(id, None)?;
            }
            (*self, editor.heat) = (Self::default(), None);
        }
        if let Some((job, (id, revision, _))) = self.job.as_ref().zip(self.subject) {
            let Some(outcome) = job.wait(Duration::ZERO) else {
                return Ok(());
            };
            self.job = None;
            let (map, figures) = outcome?;
            editor.heat = Some(figures);
            editor
                .gpu_scene
                .set_stand_in(id, Some((revision, MeshModel::polygons(map).into())))?;
        }
        // A drag has the adapter to itself.
        if wanted == self.subject || editor.document.is_editing() {
            return Ok(());
        }
        self.subject = wanted;
        let Some((Model::Mesh(lattice), Model::Mesh(scan))) =
            pair.map(|p| (p.0.into_model(), p.1.into_model()))
        else {
            return Ok(());
        };
        let red = editor.heat.map(|[.., red]| red);
        self.job = Some(editor.jobs.start("", move |worker| {
            let (surface, scan) = (
                fit::surface_mesh(&worker.gpu.get()?, &lattice.lattice)?,
                scan.lattice.mesh(),
            );
            let mut options = distance::CompareOptions::default();
            options.samples = SAMPLES;
            let found = distance::compare(scan, &surface, &options)?;
            let red = red.unwrap_or(RED_PER_MEAN * found.both.mean);
            let mut map = distance::heat_map(&surface, scan, red / 100.0 * found.diagonal)?;
            map.set_normals(surface.normals().cloned())?;
            Ok((map, [found.both.mean, found.both.max, red]))
        }));
        Ok(())
    }
}
