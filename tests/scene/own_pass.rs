//! The example that draws any file in a pass of its own.

#[allow(dead_code)]
#[path = "../../examples/any_file.rs"]
mod any_file;

use marume::io;
use marume::scene::Scene;

use super::{ball, differences, globe, octopus};
use crate::support::{run, save};

#[test]
fn the_example_draws_what_render_does_for_every_kind() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).to_str().unwrap().to_owned();
    let mut both = Scene::from(ball());
    both.objects[0].transform.translation.x = 1.5;
    both.add(globe());
    let mut translucent = Scene::from(globe());
    translucent.objects[0].display.translucent = true;
    for (name, scene) in [
        ("a.mrl", octopus().into()),
        ("b.marume", both),
        ("c.marume", translucent),
    ] {
        save(path(name), &scene).unwrap();
        any_file::play(&path(name), &path("own.png")).unwrap();
        // Naming the up direction frames a project anew, as the example does.
        let frames = if name == "a.mrl" {
            "--frames 1 --animated"
        } else {
            ""
        };
        run(
            &folder,
            &format!("render {name} {frames} --up y --background black -o render.png"),
        );
        let [own, rendered] =
            ["own.png", "render.png"].map(|name| io::png::read(path(name)).unwrap());
        let lit = own.pixels().iter().filter(|pixel| pixel[0] > 20).count();
        assert!(
            lit > 50_000 && differences(&own, &rendered) == 0,
            "{name}: {lit}"
        );
    }
}
