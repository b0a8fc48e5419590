//! A page as a visitor uses it, and the element as a site does.

use std::f64::consts::PI;
use std::path::Path;

use marume::camera::Camera;
use marume::glam::DVec2;
use marume::io::Model;
use marume::lattice::{Lattice, sample};
use marume::mesh::Texture;
use serde_json::json;

use super::browser::{Browser, WEBGPU, serve};
use super::pictures::site;
use super::{SIZE, assert_alike, difference, render, render_from, save};
use crate::io::mrl::models::{controlled, house};
use crate::support::marume_json;

const TITLE: &str = "</title><script>alert(1)</script> \"&amp;' 丸 <!--";
const REFUSAL: &str = "The 3D model cannot be shown: ";
const MESSAGE: &str = "return viewer.shadowRoot.querySelector('p').innerText";

/// Publishes `a.mrl`, and returns the page's URL and the picture and camera of `render`.
fn publish(folder: &Path, flags: &[&str]) -> (String, Texture, Camera) {
    save(folder.join("a.mrl"), &controlled(house()).into());
    marume_json(
        folder,
        &[
            &["publish", "a.mrl", "-o", "a.html", "--title", TITLE],
            flags,
        ]
        .concat(),
    );
    let (picture, camera) = render(folder, &["a.mrl", "--size=400x300"]);
    (
        format!("file://{}/a.html", folder.display()),
        picture,
        camera,
    )
}

fn assert_idle(browser: &mut Browser) {
    let idle = "await spy.settle(); const before = spy.submits; await spy.sleep(300); return spy.submits - before";
    assert_eq!(browser.run(idle), 0);
}

#[test]
fn a_page_on_disk_shows_what_render_does_and_follows_every_input() {
    let folder = tempfile::tempdir().unwrap();
    let (url, first, start) = publish(folder.path(), &[]);
    let browser = &mut Browser::new(WEBGPU);
    browser.open(&url);
    assert_eq!(browser.outcome(), "load");
    assert_alike("first", &browser.picture(), &first);
    assert_idle(browser);
    let texts = "return [document.title, viewer.querySelector('img').alt, document.scripts.length]";
    assert_eq!(browser.run(texts), json!([TITLE, TITLE, 1]));

    let expect = |browser: &mut Browser, name: &str, camera: &Camera, flags: &[&str]| {
        let native = render_from(folder.path(), camera, &[&["a.mrl"], flags].concat());
        assert!(native.size() != SIZE || difference(&native, &first).1 > 0.5);
        assert_alike(name, &browser.picture(), &native);
    };
    // A drag of the picture's height is half a turn.
    let mut camera = start;
    browser.drag("left", [100, 100], [200, 130]);
    camera.orbit(-PI / 3.0, PI / 10.0);
    expect(browser, "drag", &camera, &[]);

    browser.drag("right", [200, 100], [170, 120]);
    camera.pan(DVec2::new(-30.0, 20.0));
    let wheel = json!({"type": "mouseWheel", "x": 200, "y": 100, "deltaX": 0, "deltaY": -200});
    browser.call("Input.dispatchMouseEvent", wheel);
    camera.zoom(1.44);
    expect(browser, "wheel", &camera, &[]);

    camera = start;
    browser.press("f");
    browser.run("await spy.settle()");
    ["ArrowLeft", "ArrowLeft", "ArrowDown", "-", "L"]
        .iter()
        .for_each(|key| browser.press(key));
    camera.orbit(PI / 12.0, PI / 24.0);
    camera.zoom(1.0 / 1.2);
    expect(browser, "keys", &camera, &["--lattice"]);

    // The first is a tap on the button for the lattice.
    browser.drag("left", [30, 275], [30, 275]);
    browser.touch(&[[300, 100]], &[[200, 100]]);
    camera.orbit(PI / 3.0, 0.0);
    browser.touch(&[[150, 100], [250, 100]], &[[150, 100], [300, 100]]);
    camera.pan(DVec2::new(25.0, 0.0));
    camera.zoom(1.5);
    expect(browser, "touch", &camera, &[]);

    browser.resize([320, 160], 2);
    camera.resize([640, 320]);
    expect(browser, "dense", &camera, &[]);

    // In a narrow window the first view widens to hold the model.
    browser.resize([100, 300], 1);
    browser.run("viewer.shadowRoot.querySelector('canvas').focus()");
    browser.press("f");
    let narrow = browser.picture();
    let is_clay = |pixel: &[u8; 4]| pixel[0] > pixel[2];
    let rows = narrow.pixels().chunks(100);
    let columns = rows.flat_map(|row| (0..100).filter(|&x| is_clay(&row[x])));
    let (left, right) = (columns.clone().min().unwrap(), columns.max().unwrap());
    assert!(
        (2..15).contains(&left) && (85..98).contains(&right),
        "{left} to {right}"
    );

    assert_eq!(browser.console(), [""; 0]);
    assert_eq!(browser.requests(), [&url]);
}

#[test]
fn without_webgpu_the_page_shows_its_still_picture_and_says_why() {
    let folder = tempfile::tempdir().unwrap();
    let (url, native, _) = publish(folder.path(), &[]);
    let browser = &mut Browser::new("--disable-gpu");
    let check = |browser: &mut Browser, url: &str, cause: &str| {
        browser.open(url);
        assert_eq!(browser.outcome(), format!("{REFUSAL}{cause}"));
        assert_eq!(browser.run(MESSAGE), format!("{REFUSAL}{cause}"));
        let (mean, plain) = difference(&browser.picture(), &native);
        assert!(mean < 3.0 && plain < 1.0, "{mean}, {plain}%");
    };
    check(browser, &url, "WebGPU is off, or has no GPU to use");
    browser.console();
    browser.ahead_of_pages("delete Navigator.prototype.gpu");
    check(browser, &url, "this browser has no WebGPU");
    publish(folder.path(), &["--separate"]);
    check(
        browser,
        &(serve(folder.path()) + "/a.html"),
        "this browser has no WebGPU",
    );
    assert_eq!(browser.console(), [""; 0]);
}

#[test]
fn viewers_share_a_page_play_fail_recover_and_leave_nothing_behind() {
    let folder = tempfile::tempdir().unwrap();
    let browser = &mut site(folder.path(), "");
    let (lattice, rig) = sample::octopus();
    let mut octopus = Model::from(lattice);
    octopus.rig = rig;
    save(folder.path().join("moving.mrl"), &octopus);
    let whole = std::fs::read(folder.path().join("a.mrl")).unwrap();
    std::fs::write(folder.path().join("cut.mrl"), &whole[..whole.len() - 1]).unwrap();
    let flat = marume::mesh::Mesh::new(house().positions().into(), [[0, 0, 1]]).unwrap();
    save(folder.path().join("flat.mrl"), &Lattice::new(flat).into());

    for (src, cause) in [
        ("cut.mrl", "the file is damaged or cut short"),
        ("index.html", "the file is not an .mrl file"),
        ("flat.mrl", "it has no face"),
        ("missing.mrl", "the server answered 404"),
    ] {
        browser.run(&format!("spy.set(viewer, {{src: '{src}'}})"));
        assert_eq!(browser.outcome(), format!("{REFUSAL}{cause}"));
        assert_eq!(browser.run(MESSAGE), format!("{REFUSAL}{cause}"));
    }
    assert_eq!(
        browser.console().len(),
        1,
        "only the browser's own note of the 404"
    );

    // Side by side, with nonsense for a camera on the right, and a load that is overtaken.
    let pair = "window.other = document.createElement('marume-viewer');
        for (const each of [viewer, other]) each.style.cssText = 'float:left;width:200px;height:300px';
        spy.set(other, {src: 'moving.mrl', eye: '1,2', up: '0,0,0', fov: 'wide', clip: 'none', background: 'zzzzzz'});
        document.body.append(other);
        await spy.sleep(0);
        other.setAttribute('src', 'a.mrl');
        spy.set(viewer, {src: 'a.mrl'});
        return spy.outcomes(2)";
    assert_eq!(browser.run(pair), "load; load");
    assert_eq!(browser.run(MESSAGE), "");
    let halves = |picture: Texture| {
        let rows = picture.pixels().chunks(400);
        [0, 200].map(|x| Vec::from_iter(rows.clone().flat_map(|row| &row[x..x + 200]).copied()))
    };
    let [left, right] = halves(browser.picture());
    assert!(left == right && left.iter().filter(|pixel| pixel[0] > pixel[2]).count() > 5000);
    browser.drag("left", [250, 100], [350, 100]);
    let turned = halves(browser.picture());
    assert!(turned[0] == left && turned[1] != right);
    assert_eq!(browser.run("return spy.devices.length"), 1);

    let lose = "spy.devices.at(-1).destroy(); return spy.outcomes(2)";
    assert_eq!(browser.run(lose), "load; load");
    assert!(halves(browser.picture()) == turned);
    browser.run("other.remove()");

    // It plays until it is paused, or out of sight.
    browser.run("spy.set(viewer, {src: 'moving.mrl'})");
    assert_eq!(browser.outcome(), "load");
    let play = "const before = spy.submits; while (spy.submits < before + 6) await spy.sleep(20)";
    let pause = "viewer.shadowRoot.querySelectorAll('button')[1].click()";
    browser.run(&format!("{play}; {pause}"));
    assert_idle(browser);
    let paused = browser.picture();
    browser.run(&format!(
        "{pause}; {play}; viewer.style.marginTop = '2000px'"
    ));
    assert_idle(browser);
    browser.run(&format!("viewer.style.marginTop = ''; {play}; {pause}"));
    assert!(browser.picture() != paused);

    assert_eq!(
        browser.run("viewer.remove(); await spy.settle(); return spy.live.size"),
        0
    );
    let calm = json!({"features": [{"name": "prefers-reduced-motion", "value": "reduce"}]});
    browser.call("Emulation.setEmulatedMedia", calm);
    browser.run("spy.set(viewer, {src: 'moving.mrl'}); document.body.append(viewer)");
    assert_eq!(browser.outcome(), "load");
    assert_eq!(browser.run("return viewer.hasAttribute('paused')"), true);
    assert_idle(browser);
    assert_eq!(browser.console(), [""; 0]);

    // Two losses in a row are enough. The clock is held so that they count as that.
    let again = "Date.now = () => 0; spy.devices.at(-1).destroy(); return spy.outcomes()";
    assert_eq!(
        browser.run(again),
        format!("{REFUSAL}the GPU keeps failing")
    );
}
