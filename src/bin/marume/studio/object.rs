//! The things in a scene. They are cheap to clone, since all that is large is shared.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use marume::Result;
use marume::deform::Cage;
use marume::fit::Features;
use marume::glam::DVec3;
use marume::lattice::Lattice;
use marume::mesh::edit::EditMesh;
use marume::mesh::{FaceId, Mesh, VertexId};
use marume::metaball::{Metaballs, Section};
use marume::smooth;
use marume::voxel::{Change, Volume};
use serde::{Deserialize, Serialize};

use crate::cli::render::cast::Motion;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct ObjectId(pub u32);

#[derive(Clone)]
pub struct Object {
    /// Given by the document that it is added to.
    pub id: ObjectId,
    pub name: String,
    /// The file that it was opened from, for the report.
    pub file: String,
    pub visible: bool,
    /// Change it with [`Self::set_body`].
    pub body: Body,
    pub recipe: Option<Recipe>,
    /// The mesh that it was fitted to.
    pub scan: Option<ObjectId>,
    pub sight: Sight,
    pub guides: Guides,
    revision: u64,
    /// How the last revision became this one, where that is less work to follow than the whole body.
    pub trace: Option<Trace>,
}

#[derive(Clone, PartialEq)]
pub enum Body {
    Polygons(Arc<Polygonal>),
    Balls(Arc<Metaballs>),
    Volume(Arc<Volume>),
}

/// A mesh or, if it is rounded, a lattice.
#[derive(Clone, PartialEq)]
pub struct Polygonal {
    pub lattice: Lattice,
    pub rounded: bool,
    pub features: Features,
    /// The edges that the last cut opened, which could not be seen otherwise.
    pub seam: Vec<[VertexId; 2]>,
    pub motion: Arc<Motion>,
}

/// What a body was made from, kept for as long as nothing else has changed it.
#[derive(Clone, PartialEq)]
pub enum Recipe {
    /// Every drag of the cage starts from the original, so that blur does not build up.
    Bent {
        original: Body,
        cage: Cage,
    },
    Designed(Arc<smooth::Plan>),
    /// The built-in splash, whose balls follow the clock.
    Splash,
}

/// How metaballs or a volume are shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Sight {
    /// Here and not in the volume, so that a slider need not copy the voxels.
    pub iso: f32,
    pub translucent: bool,
    /// Three points of the plane, and one on the side that is cut away.
    pub section: Option<[DVec3; 4]>,
    pub contours: Option<f64>,
}

/// What a fit of metaballs to a volume is to follow.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Guides {
    pub skeleton: Vec<Vec<DVec3>>,
    /// The centre and radius of each sphere that is fitted more closely.
    pub strict: Vec<(DVec3, f64)>,
}

#[derive(Clone)]
pub struct Trace {
    pub from_revision: u64,
    pub change: Arc<Change>,
    pub forwards: bool,
}

/// A number that no other call returns.
pub fn unique() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

impl Object {
    pub fn new(name: impl Into<String>, body: impl Into<Body>) -> Self {
        let (name, body) = (name.into(), body.into());
        let iso = match &body {
            Body::Volume(volume) => volume.iso(),
            _ => 0.0,
        };
        Self {
            id: ObjectId::default(),
            file: name.clone(),
            name,
            visible: true,
            body,
            recipe: None,
            scan: None,
            sight: Sight {
                iso,
                ..Sight::default()
            },
            guides: Guides::default(),
            revision: unique(),
            trace: None,
        }
    }

    /// Equal only for equal bodies.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn set_body(&mut self, body: Body, recipe: Option<Recipe>) {
        (self.body, self.recipe, self.revision, self.trace) = (body, recipe, unique(), None);
    }

    /// Makes or takes back a stroke of clay.
    pub fn sculpt(&mut self, change: &Arc<Change>, forwards: bool) -> Result<()> {
        if let Body::Volume(volume) = &mut self.body {
            match forwards {
                true => change.apply(Arc::make_mut(volume))?,
                false => change.revert(Arc::make_mut(volume))?,
            }
        }
        self.trace = Some(Trace {
            from_revision: std::mem::replace(&mut self.revision, unique()),
            change: Arc::clone(change),
            forwards,
        });
        Ok(())
    }

    pub fn polygonal(&self) -> Option<&Arc<Polygonal>> {
        match &self.body {
            Body::Polygons(model) => Some(model),
            _ => None,
        }
    }

    /// Its volume with the iso value that it is shown at. That may be a copy: leave it to a job.
    pub fn volume_as_shown(&self) -> Result<Option<Arc<Volume>>> {
        let Body::Volume(volume) = &self.body else {
            return Ok(None);
        };
        let mut volume = Arc::clone(volume);
        if volume.iso() != self.sight.iso {
            Arc::make_mut(&mut volume).set_iso(self.sight.iso)?;
        }
        Ok(Some(volume))
    }

    pub fn moves(&self) -> bool {
        matches!(self.recipe, Some(Recipe::Splash))
            || self.polygonal().is_some_and(|model| model.motion.deforms())
    }
}

/// Equal in all that a project file holds.
impl PartialEq for Object {
    fn eq(&self, other: &Self) -> bool {
        (self.id, &self.name, self.visible, self.scan, self.sight)
            == (
                other.id,
                &other.name,
                other.visible,
                other.scan,
                other.sight,
            )
            && (&self.body, &self.recipe, &self.guides)
                == (&other.body, &other.recipe, &other.guides)
    }
}

impl Body {
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Polygons(model) => ["mesh", "lattice"][usize::from(model.rounded)],
            Self::Balls(_) => "metaballs",
            Self::Volume(_) => "volume",
        }
    }

    /// Its counts, in words.
    pub fn size(&self) -> String {
        match self {
            Self::Polygons(model) => {
                let mesh = model.lattice.mesh();
                format!(
                    "{} vertices, {} faces",
                    mesh.positions().len(),
                    mesh.face_count()
                )
            }
            Self::Balls(model) => format!("{} balls", model.balls().len()),
            Self::Volume(volume) => {
                let dims = volume.grid().dims();
                format!("{} x {} x {} voxels", dims.x, dims.y, dims.z)
            }
        }
    }

    /// Roughly the memory that it takes.
    pub fn bytes(&self) -> usize {
        match self {
            Self::Polygons(model) => {
                let mesh = model.lattice.mesh();
                2 * (size_of_val(mesh.positions()) + size_of_val(mesh.corners()))
            }
            Self::Balls(model) => size_of_val(model.balls()),
            Self::Volume(volume) => size_of_val(volume.values()),
        }
    }
}

impl From<Polygonal> for Body {
    fn from(model: Polygonal) -> Self {
        Self::Polygons(Arc::new(model))
    }
}

impl From<Metaballs> for Body {
    fn from(model: Metaballs) -> Self {
        Self::Balls(Arc::new(model))
    }
}

impl From<Volume> for Body {
    fn from(volume: Volume) -> Self {
        Self::Volume(Arc::new(volume))
    }
}

impl Polygonal {
    pub fn lattice(lattice: Lattice) -> Self {
        Self {
            lattice,
            rounded: true,
            features: Features::default(),
            seam: Vec::new(),
            motion: Arc::default(),
        }
    }

    pub fn mesh(mesh: Mesh) -> Self {
        Self {
            rounded: false,
            ..Self::lattice(mesh.into())
        }
    }

    /// A mesh as strokes have left it.
    pub fn edited(mesh: &EditMesh) -> Result<Self> {
        Ok(Self {
            features: Features::of(mesh),
            ..Self::mesh(mesh.to_mesh()?)
        })
    }

    /// The same with a lattice in which the old vertices and faces have kept their numbers.
    pub fn with(&self, lattice: Lattice) -> Self {
        Self {
            lattice,
            rounded: self.rounded,
            features: self.features.clone(),
            seam: self.seam.clone(),
            motion: Arc::clone(&self.motion),
        }
    }

    /// The same with a lattice whose vertices have new numbers but old places. The motion cannot follow.
    pub fn renumbered(&self, lattice: Lattice) -> Self {
        let mut features = Features::default();
        features.edges = self.carry(&lattice, self.features.edges.iter().copied());
        let (old, new) = (self.lattice.mesh(), lattice.mesh());
        let places =
            |mesh: &Mesh, face| Vec::from_iter(mesh.face(face).iter().map(|&v| place(mesh, v)));
        let painted = std::collections::HashSet::<_>::from_iter(
            self.features.faces.iter().map(|&f| places(old, f)),
        );
        let faces = (0..new.face_count() as u32).map(FaceId);
        features
            .faces
            .extend(faces.filter(|&f| !painted.is_empty() && painted.contains(&places(new, f))));
        Self {
            rounded: self.rounded,
            features,
            ..Self::lattice(lattice)
        }
    }

    /// The edges of another lattice that lie where these of ours do.
    pub fn carry(
        &self,
        to: &Lattice,
        edges: impl Iterator<Item = [VertexId; 2]>,
    ) -> Vec<[VertexId; 2]> {
        let (old, new) = (self.lattice.mesh(), to.mesh());
        let mut wanted = HashMap::<_, Vec<_>>::new();
        for [a, b] in edges.map(|edge| edge.map(|v| place(old, v))) {
            wanted.entry(a).or_default().push(b);
            wanted.entry(b).or_default().push(a);
        }
        let sides = new.faces().filter(|_| !wanted.is_empty()).flat_map(sides);
        let is_wanted = |&[a, b]: &[VertexId; 2]| {
            wanted
                .get(&place(new, a))
                .is_some_and(|ends| ends.contains(&place(new, b)))
        };
        let mut found = Vec::from_iter(sides.filter(is_wanted).map(|[a, b]| [a.min(b), a.max(b)]));
        found.sort_unstable();
        found.dedup();
        found
    }
}

impl Sight {
    pub fn section(&self) -> Option<Section> {
        let [a, b, c, eye] = self.section?;
        Section::through([a, b, c], eye).ok()
    }
}

pub fn sides(face: &[VertexId]) -> impl Iterator<Item = [VertexId; 2]> {
    let ends = face.iter().cycle().skip(1);
    face.iter().zip(ends).map(|(&a, &b)| [a, b])
}

fn place(mesh: &Mesh, vertex: VertexId) -> [u64; 3] {
    mesh.positions()[vertex.index()]
        .to_array()
        .map(f64::to_bits)
}
