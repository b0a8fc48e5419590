//! The offer to recover what a mesh lost in an export: its hard edges and its quads.

use marume::Result;
use marume::lattice::Losses;
use marume::model::MeshModel;
use marume::scene::ObjectId;

use super::editor::{EditorState, finish};

/// What was last found, so that no frame and no drag has to look again.
#[derive(Default)]
pub struct KnownLosses(Option<((ObjectId, usize, bool), Losses)>);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Offer {
    HardEdges,
    Quads,
}

impl Offer {
    /// Those for the selected object.
    pub fn all(editor: &mut EditorState) -> Vec<Self> {
        let (Ok(object), Ok(model)) = (editor.object(), editor.mesh()) else {
            return Vec::new();
        };
        let (lattice, known) = (&model.lattice, editor.losses.0);
        let key = (
            object.id,
            lattice.mesh().face_count(),
            lattice.has_controls(),
        );
        let losses = match known {
            Some((known, losses)) if known == key => losses,
            _ if object.recipe.is_some() || editor.document.is_editing() => return Vec::new(),
            _ => editor.losses.0.insert((key, model.losses())).1,
        };
        let offers = [
            (Self::HardEdges, losses.hard_edges),
            (Self::Quads, losses.quads),
        ];
        offers
            .into_iter()
            .filter(|offer| offer.1)
            .map(|offer| offer.0)
            .collect()
    }

    /// Its name, and what it does.
    pub fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::HardEdges => (
                "Keep hard edges",
                "Rounding melts its hard edges. Crease them, and keep flat faces flat",
            ),
            Self::Quads => (
                "Recover quads",
                "Its triangles look like split quads. Join them, for a smoother surface",
            ),
        }
    }

    /// Recovers it in the selected object, which is then rounded.
    pub fn take(self, editor: &mut EditorState) -> Result<()> {
        let (mut object, model, label) = (editor.object()?.clone(), editor.mesh()?, self.words().0);
        editor.start(label, move |worker| {
            let mut made: MeshModel = match self {
                Self::HardEdges => model.with_hard_edges(&Default::default(), worker.watch)?,
                Self::Quads => model.with_quads(worker.watch)?,
            };
            (made.rounded, made.display) = (true, None);
            object.set_model(made.into(), None);
            Ok(finish(move |editor| {
                (editor.notices).say(format!(
                    "{} is now {}.",
                    object.name,
                    object.model().summary()
                ));
                editor.document.replace(label, object);
                editor.document.commit();
                Ok(())
            }))
        })
    }
}
