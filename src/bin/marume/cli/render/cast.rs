//! The models that the flags name and the motion of each, read before any GPU is opened.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use marume::deform::{Cage, Deformer, PointCache, Rig};
use marume::io::{self, DisplayMode, Model};
use marume::lattice::Lattice;
use marume::mesh::{Material, Texture};
use marume::metaball::Metaballs;
use marume::{Error, Result};

use super::sample::{Sample, octopus};
use super::solid::Source;
use super::stage_args::{MotionArgs, StageArgs};
use crate::cli::context::{Context, about};
use crate::cli::kind;

/// How long a cage takes to ease in and out.
const CAGE_SECONDS: f64 = 2.0;

/// One model, not yet on the GPU.
pub struct Role {
    pub path: PathBuf,
    pub kind: Kind,
}

pub enum Kind {
    Lattice(Box<Rigged>),
    /// With the built-in model that they are, if any.
    Balls(Metaballs, Option<Sample>),
    Volume(Box<Source>),
}

/// A lattice with its look and its motion.
pub struct Rigged {
    pub lattice: Lattice,
    /// How the file asks to be shown.
    pub display: DisplayMode,
    pub motion: Motion,
}

/// Everything that moves one model.
#[derive(Clone, Default, PartialEq)]
pub struct Motion {
    pub rig: Rig,
    pub clip: Option<usize>,
    pub cache: Option<PointCache>,
    pub cage: Option<Cage>,
}

pub fn read(context: &Context, args: &StageArgs) -> Result<Vec<Role>> {
    let StageArgs { files, motion, .. } = args;
    if motion.cache.is_some() && files.len() > 1 {
        let count = files.len();
        return Err(Error::Invalid(format!(
            "--cache plays on one model, not on {count}"
        )));
    }
    let cage = motion
        .cage
        .as_ref()
        .map(io::point_cache::read_cage)
        .transpose()?;
    let texture = args.look.texture.as_ref().map(io::png::read).transpose()?;
    let texture = texture.map(Arc::new);

    let frames = in_frame_order(files);
    let files = if motion.sequence { &frames[..1] } else { files };
    let (mut models, mut blobs) = (Vec::new(), Vec::new());
    for path in files {
        let given = kind::Kind::of_input(path);
        if given != kind::Kind::Polygons {
            if motion.sequence || motion.cache.is_some() || cage.is_some() {
                return Err(about(
                    path,
                    "--sequence, --cache and --cage do not move metaballs or volumes; `marume deform` bends them",
                ));
            }
            let kind = match given == kind::Kind::Volume {
                true => Kind::Volume(Box::new(Source::read(context, path, args.volume)?)),
                false => Kind::Balls(context.read_balls(path)?, None),
            };
            blobs.push(Role {
                path: path.clone(),
                kind,
            });
            continue;
        }
        let model = if motion.sequence || motion.cache.is_some() {
            let model = io::point_cache::read_model(path)?;
            context.warn(path, &model.warnings);
            model
        } else {
            context.read(path)?
        };
        models.push((path.clone(), model));
    }
    let is_octopus = args.sample == Some(Sample::Octopus);
    blobs.extend(args.sample.filter(|_| !is_octopus).map(|sample| Role {
        path: "sample".into(),
        kind: match sample.balls(None) {
            Some(model) => Kind::Balls(model, Some(sample)),
            None => Kind::Volume(Box::new(Source::sample(sample, args.volume))),
        },
    }));
    if blobs.is_empty() && (args.look.section.is_some() || args.look.contours.is_some()) {
        return Err(Error::Invalid(
            "--section and --contours need metaballs or a volume".into(),
        ));
    }
    let has_volume = blobs
        .iter()
        .any(|role| matches!(role.kind, Kind::Volume(_)));
    args.volume.check(has_volume, args.sample)?;
    if args.look.translucent && !has_volume {
        return Err(Error::Invalid("--translucent needs a volume".into()));
    }
    if is_octopus || models.is_empty() && blobs.is_empty() {
        models.push(("sample".into(), octopus()));
    }

    let mut roles = Vec::new();
    for (path, model) in models {
        let Model {
            mut lattice,
            rig,
            display,
            ..
        } = model;
        if lattice.mesh().face_count() == 0 {
            return Err(about(&path, "it has no face to draw"));
        }
        lattice.set_scheme(args.detail.scheme.unwrap_or(lattice.scheme()));
        match (&texture, lattice.mesh().uvs()) {
            (Some(texture), Some(_)) => set_texture(&mut lattice, texture.clone())?,
            (Some(_), None) => {
                context.warn(&path, &["it has no texture coordinates for --texture"])
            }
            (None, _) => {}
        }
        let cache = recording(motion, &frames, &path, &lattice)?;
        // A recording already holds whatever a rig did.
        let rig = if cache.is_some() { Rig::default() } else { rig };
        let clip = choose_clip(&rig, motion.clip.as_deref()).map_err(|e| about(&path, e))?;
        let rigged = Rigged {
            lattice,
            display: display.unwrap_or_default(),
            motion: Motion {
                rig,
                clip,
                cache,
                cage: cage.clone(),
            },
        };
        let kind = Kind::Lattice(Box::new(rigged));
        roles.push(Role { path, kind });
    }
    roles.extend(blobs);
    Ok(roles)
}

fn recording(
    args: &MotionArgs,
    frames: &[PathBuf],
    path: &Path,
    lattice: &Lattice,
) -> Result<Option<PointCache>> {
    let Some(file) = &args.cache else {
        let sequence = || io::point_cache::read_sequence(frames, lattice.mesh());
        return args.sequence.then(sequence).transpose();
    };
    let cache = io::point_cache::read(file)?;
    let (points, vertices) = (cache.vertex_count(), lattice.mesh().positions().len());
    if points != vertices {
        let model = path.display();
        let cause = format!("it has {points} points, but {model} has {vertices} vertices");
        return Err(about(file, cause));
    }
    Ok(Some(cache))
}

/// Replaces all materials by one with this texture.
pub fn set_texture(lattice: &mut Lattice, texture: Arc<Texture>) -> Result<()> {
    let mut material = Material::default();
    material.texture = Some(texture);
    let of_faces = vec![0; lattice.mesh().face_count()];
    lattice.set_materials(vec![material], of_faces)
}

/// The clip of this name or number, or by default the first if there is one.
pub fn choose_clip(rig: &Rig, wanted: Option<&str>) -> Result<Option<usize>, String> {
    let Some(wanted) = wanted else {
        return Ok((!rig.clips.is_empty()).then_some(0));
    };
    let names: Vec<_> = rig.clips.iter().map(|clip| clip.name.as_str()).collect();
    let by_number = wanted.parse().ok().filter(|&number| number < names.len());
    let found = names.iter().position(|&name| name == wanted).or(by_number);
    found
        .map(Some)
        .ok_or_else(|| format!("it has no clip {wanted:?}; its clips are {names:?}"))
}

/// Puts `f10` after `f9` if a shell sorted the names as text. Any other order is the user's own.
fn in_frame_order(files: &[PathBuf]) -> Vec<PathBuf> {
    let split = |path: &PathBuf| {
        let stem = path.with_extension("").to_string_lossy().into_owned();
        let prefix = stem.trim_end_matches(|c: char| c.is_ascii_digit());
        (prefix.to_owned(), stem[prefix.len()..].parse::<u64>().ok())
    };
    let digits = |path: &PathBuf| split(path).1.map(|number| number.to_string());
    // Shells disagree on whether `f1.obj` comes before `f10.obj`, so that pair may go either way.
    let as_text = files
        .windows(2)
        .all(|pair| match [&pair[0], &pair[1]].map(digits) {
            [Some(a), Some(b)] => {
                split(&pair[0]).0 == split(&pair[1]).0 && (a < b || a.starts_with(&b) && a != b)
            }
            _ => false,
        });
    let mut files = files.to_vec();
    if as_text {
        files.sort_by_key(split);
    }
    files
}

impl Motion {
    /// Whether any vertex may stand elsewhere than the file put it.
    pub fn deforms(&self) -> bool {
        !self.rig.is_empty() || self.cache.is_some() || self.cage.is_some()
    }

    /// The seconds in one loop; zero if nothing moves.
    pub fn duration(&self) -> f64 {
        match self.keyed_duration() {
            0.0 if self.cage.is_some() => CAGE_SECONDS,
            seconds => seconds,
        }
    }

    /// Uploads the state at a moment. With none, the rig is at rest and a cage acts in full.
    pub fn upload(&self, deformer: &Deformer, seconds: Option<f64>) -> Result<()> {
        let duration = self.duration();
        let looped = |seconds: f64| match (0.0..=duration).contains(&seconds) || duration == 0.0 {
            true => seconds,
            false => seconds.rem_euclid(duration),
        };
        let seconds = seconds.map(looped);
        if let Some(cache) = &self.cache {
            deformer.set_rest(&cache.positions_at(seconds.unwrap_or(0.0)))?;
        }
        if let Some(clip) = self.clip {
            let mut pose = self.rig.rest_pose();
            seconds.map_or(Ok(()), |t| self.rig.clips[clip].apply(t, &mut pose))?;
            deformer.set_pose(&pose)?;
        }
        let eased = |seconds: f64| {
            (std::f64::consts::PI * seconds / CAGE_SECONDS)
                .sin()
                .powi(2)
        };
        let easing = seconds.filter(|_| self.keyed_duration() == 0.0);
        deformer.set_cage_amount(easing.map_or(1.0, eased) as f32)
    }

    fn keyed_duration(&self) -> f64 {
        let clip = self.clip.map(|clip| self.rig.clips[clip].duration());
        (clip.or(self.cache.as_ref().map(PointCache::duration))).unwrap_or(0.0)
    }
}
