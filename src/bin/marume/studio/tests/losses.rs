//! The offer to recover quads and hard edges.

use marume::glam::DVec3;
use marume::mesh::Mesh;
use marume::model::MeshModel;
use marume::scene::Object;
use marume::{Watch, lattice};

use super::{Command, Studio, differences, ring, scan};
use crate::studio::losses::Offer;

fn offers(studio: &mut Studio) -> Vec<Offer> {
    Offer::all(&mut studio.app.editor)
}

#[test]
fn an_offer_does_what_the_library_does_and_can_be_undone() {
    let torus = lattice::shapes::torus(12, 8).unwrap().mesh().triangulated();
    let points = (0..8).map(|i| DVec3::from([1, 2, 4].map(|bit| f64::from(i & bit))));
    let sides = [
        [0, 2, 3, 1],
        [4, 5, 7, 6],
        [0, 1, 5, 4],
        [2, 6, 7, 3],
        [0, 4, 6, 2],
        [1, 3, 7, 5_u32],
    ];
    let block = Mesh::new(points.collect(), sides).unwrap().triangulated();
    for (mesh, offer) in [(torus, Offer::Quads), (block, Offer::HardEdges)] {
        let given = MeshModel::polygons(mesh);
        let mut expected = match offer {
            Offer::Quads => given.with_quads(Watch::NONE).unwrap(),
            Offer::HardEdges => given
                .with_hard_edges(&Default::default(), Watch::NONE)
                .unwrap(),
        };
        expected.rounded = true;
        let mut studio = Studio::with(vec![Object::new("export", given.clone())]);
        assert_eq!(offers(&mut studio)[0], offer);

        studio.app.attempt(|app| offer.take(&mut app.editor));
        studio.settle();
        assert_eq!(*studio.app.editor.mesh().unwrap(), expected);
        assert_eq!(differences(&studio.picture(), &studio.fresh_picture()), 0);
        assert_eq!(offers(&mut studio), []);

        studio.run(Command::Undo);
        assert_eq!(*studio.app.editor.mesh().unwrap(), given);
        assert_eq!(offers(&mut studio)[0], offer);
    }
}

#[test]
fn a_clean_cage_and_a_scan_get_no_offer() {
    for object in [ring(), scan()] {
        assert_eq!(offers(&mut Studio::with(vec![object])), []);
    }
}
