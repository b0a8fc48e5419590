//! The scene that the flags of `render` and the studio describe: what to show, and what moves it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use marume::deform::PointCache;
use marume::glam::DVec2;
use marume::io::{self, FileKind, point_cache};
use marume::mesh::Mesh;
use marume::model::Kind;
use marume::raycast::Section;
use marume::scene::{Frame, GpuScene, Object, Scene};
use marume::{Error, Result};

use super::display::{LookArgs, SurfaceArgs};
use super::{Context, Sample, VolumeArgs, about};

#[derive(clap::Args, Default)]
pub struct SceneArgs {
    /// The models, designs or project to show together [default: --sample octopus]
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Add a built-in model
    #[arg(long, value_name = "NAME")]
    pub sample: Option<Sample>,
    #[command(flatten)]
    pub surface: SurfaceArgs,
    #[command(flatten)]
    pub look: LookArgs,
    #[command(flatten)]
    motion: MotionArgs,
    #[command(flatten)]
    volume: VolumeArgs,
}

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Motion")]
struct MotionArgs {
    /// Play a PC2 or MDD point cache on the model
    #[arg(long, value_name = "FILE", requires = "files")]
    cache: Option<PathBuf>,
    /// Play the FILEs as frames of one model
    #[arg(long, requires = "files", conflicts_with = "cache")]
    sequence: bool,
    /// Play this clip of the model's rig, by name or by number from 0 [default: the first]
    #[arg(long, value_name = "NAME", conflicts_with_all = ["cache", "sequence"])]
    clip: Option<String>,
    /// Deform by a cage, which eases in and out if nothing else moves
    #[arg(long, value_name = "CAGE.json")]
    cage: Option<PathBuf>,
}

/// What the flags name.
#[derive(Default)]
pub struct Opened {
    /// A project's scene, or else an empty one.
    pub scene: Scene,
    pub project: Option<PathBuf>,
    /// Those of the other files and the sample: meshes, then metaballs, then volumes.
    pub objects: Vec<Object>,
}

impl SceneArgs {
    pub fn open(&self, context: &Context) -> Result<Opened> {
        let (motion, count) = (&self.motion, self.files.len());
        if motion.cache.is_some() && count > 1 {
            return Err(Error::Invalid(format!(
                "--cache plays on one model, not on {count}"
            )));
        }
        let mut options = self.surface.load_options(context);
        (options.scheme, options.iso) = (self.surface.scheme, self.volume.iso);
        options.clip.clone_from(&motion.clip);
        options.read.overrule_unit = count == 1;
        if motion.sequence || motion.cache.is_some() {
            // Welding would renumber the vertices.
            (options.read.weld_seams, options.read.close_cracks) = (false, false);
        }
        if let Some(hard_edges) = &mut options.hard_edges {
            hard_edges.deforms = motion.sequence || motion.cache.is_some() || motion.cage.is_some();
        }
        let (frames, mut opened) = (point_cache::in_frame_order(&self.files), Opened::default());
        for path in if motion.sequence {
            &frames[..1]
        } else {
            &self.files
        } {
            let loaded = context.load(path, &options)?;
            if loaded.kind != FileKind::Project {
                loaded.scene.objects.iter().try_for_each(check_drawable)?;
                opened.objects.extend(loaded.scene.objects);
            } else if opened.project.replace(path.clone()).is_some() {
                return Err(about(path, "only one project can be open"));
            } else {
                opened.scene = loaded.scene;
            }
        }
        if let Some(sample) = self.sample.or((count == 0).then_some(Sample::Octopus)) {
            (opened.objects).push(sample.object(context, self.volume.resolution, &options)?);
        }
        for k in 0..opened.objects.len() {
            let (earlier, rest) = opened.objects.split_at_mut(k);
            let scaled = rest[0].match_unit(opened.scene.objects.iter().chain(&*earlier));
            context.warn(rest[0].file.as_ref(), scaled.as_slice());
        }
        opened.objects.sort_by_key(|object| object.model().kind());

        let mut objects =
            Vec::from_iter(opened.scene.objects.iter_mut().chain(&mut opened.objects));
        self.check(&Vec::from_iter(
            objects.iter().map(|object| object.model().kind()),
        ))?;
        let cage = motion
            .cage
            .as_ref()
            .map(point_cache::read_cage)
            .transpose()?;
        let texture = self
            .look
            .texture
            .as_ref()
            .map(io::png::read)
            .transpose()?
            .map(Arc::new);
        let is_moved = motion.sequence || motion.cache.is_some() || cage.is_some();
        for object in objects.iter_mut().filter(|object| object.visible) {
            let path = &PathBuf::from(&object.file);
            if object.as_mesh().is_none() {
                if is_moved && object.file != "sample" {
                    let cause = "--sequence, --cache and --cage do not move metaballs or volumes; \
                                 `marume deform` bends them";
                    return Err(about(path, cause));
                }
                object.display.translucent |= self.look.translucent;
                object.display.contours = self.look.contours.or(object.display.contours);
                VolumeArgs::warn_if_empty(context, object);
            } else if (is_moved || texture.is_some())
                && let Some(model) = object.model_mut().as_mesh_mut()
            {
                if let Some(Err(cause)) = texture.clone().map(|texture| model.set_texture(texture))
                {
                    context.warn(path, &[format!("{cause} for --texture")]);
                }
                let cache = motion.recording(&frames, path, model.lattice.mesh())?;
                let own = Arc::make_mut(&mut model.motion);
                if cache.is_some() {
                    // A recording already holds whatever a rig did.
                    (own.rig, own.clip, own.cache) = (Default::default(), None, cache);
                }
                own.cage = cage.clone().or(own.cage.take());
            }
        }
        Ok(opened)
    }

    /// Refuses flags that would do nothing to models of these kinds.
    fn check(&self, kinds: &[Kind]) -> Result<()> {
        let (look, has_volume) = (&self.look, kinds.contains(&Kind::Volume));
        let is_cast = kinds.iter().any(|&kind| kind != Kind::Mesh);
        let cause = if !is_cast && (look.section.is_some() || look.contours.is_some()) {
            "--section and --contours need metaballs or a volume"
        } else if look.translucent && !has_volume {
            "--translucent needs a volume"
        } else {
            return self.volume.check(has_volume, self.sample);
        };
        Err(Error::Invalid(cause.into()))
    }
}

impl MotionArgs {
    fn recording(
        &self,
        frames: &[PathBuf],
        path: &Path,
        mesh: &Mesh,
    ) -> Result<Option<PointCache>> {
        let Some(file) = &self.cache else {
            return (self
                .sequence
                .then(|| point_cache::read_sequence(frames, mesh)))
            .transpose();
        };
        let cache = point_cache::read(file)?;
        let (points, vertices) = (cache.vertex_count(), mesh.positions().len());
        if points != vertices {
            let model = path.display();
            let cause = format!("it has {points} points, but {model} has {vertices} vertices");
            return Err(about(file, cause));
        }
        Ok(Some(cache))
    }
}

/// Refuses bare points before they are added to a scene.
pub fn check_drawable(object: &Object) -> Result<()> {
    match object
        .as_mesh()
        .map(|model| model.lattice.mesh().face_count())
    {
        Some(0) => Err(about(object.file.as_ref(), "it has no face to draw")),
        _ => Ok(()),
    }
}

/// For `--section`: cuts all metaballs and volumes open by the plane through their surface at three pixels.
pub fn cut_open(
    shown: &mut GpuScene,
    frame: &Frame,
    pixels: [DVec2; 3],
    objects: &mut [Object],
) -> Result<()> {
    let is_cast = |id| objects.iter().any(|o| o.id == id && o.as_mesh().is_none());
    let [a, b, c] = pixels.map(|pixel| {
        let missed = format!("--section: there is no metaball or volume at the pixel {pixel}");
        shown
            .pick(frame, pixel, is_cast)?
            .ok_or(Error::Missed(missed))
    });
    let (points, eye) = ([a?, b?, c?].map(|pick| pick.position), frame.camera.eye());
    Section::through(points, eye)?;
    for object in objects
        .iter_mut()
        .filter(|object| object.as_mesh().is_none())
    {
        object.set_section([points[0], points[1], points[2], eye]);
    }
    Ok(())
}
