//! The text of a page.

use base64::Engine;
use glam::DVec3;

use super::PageOptions;
use super::still::Still;
use crate::camera::CameraOptions;
use crate::mesh::Bounds;
use crate::render::Background;

/// With this the browser itself refuses any request that a self-contained page might make.
const NO_REQUESTS: &str = "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src \
    'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:; connect-src data:\">\n";

/// The part of its width that the model spans in a window too narrow for the first view.
const FILL: f64 = 0.88;

pub(super) enum Script<'a> {
    Text(&'a str),
    Url(&'a str),
}

/// Text that stays text, in an element or in a quoted attribute.
fn escaped(text: &str) -> String {
    let escape = |c: char| match c {
        '&' | '<' | '>' | '"' | '\'' => format!("&#{};", u32::from(c)),
        _ if c.is_control() => " ".into(),
        _ => c.into(),
    };
    text.chars().map(escape).collect()
}

/// The relative URL of a file beside the page.
pub(super) fn file_url(name: &std::ffi::OsStr) -> String {
    let escape = |&byte: &u8| match byte.is_ascii_alphanumeric() || b"-._".contains(&byte) {
        true => char::from(byte).into(),
        false => format!("%{byte:02X}"),
    };
    name.as_encoded_bytes().iter().map(escape).collect()
}

pub(super) fn data_url(kind: &str, bytes: &[u8]) -> String {
    let text = base64::engine::general_purpose::STANDARD.encode(bytes);
    format!("data:{kind};base64,{text}")
}

/// The least width over height of a picture that holds the model, if that is under the camera's.
fn narrowest(Still { camera, extent, .. }: &Still) -> f64 {
    let [width, height] = camera.size().map(f64::from);
    let seen = extent.iter().filter_map(|&point| camera.project(point));
    let reach = seen.fold(0.0, |far: f64, p| far.max((2.0 * p.x - width).abs()));
    (100.0 * (reach / FILL).min(width) / height).floor() / 100.0
}

/// A page that is one viewer. The URLs are those of the model and of the still picture.
pub(super) fn page(
    title: &str,
    still: &Still,
    script: Script<'_>,
    urls: [&str; 2],
    options: &PageOptions,
) -> String {
    let (camera, title, [model, picture]) = (still.camera, escaped(title), urls);
    let list = |v: DVec3| format!("{:?},{:?},{:?}", v.x, v.y, v.z);
    let bounds = Bounds::around(still.extent.iter().copied());
    let (background, behind) = match options.background {
        Background::Studio => (None, "#bcc1cb".into()),
        Background::Transparent => (Some("transparent".into()), "transparent".into()),
        Background::Color([r, g, b]) => {
            let color = format!("#{r:02x}{g:02x}{b:02x}");
            (Some(color.clone()), color)
        }
    };
    let attributes = [
        ("eye", Some(list(camera.eye()))),
        ("target", Some(list(camera.target()))),
        ("up", (camera.up() != DVec3::Y).then(|| list(camera.up()))),
        (
            "fov",
            (camera.fov() != CameraOptions::default().fov).then(|| camera.fov().to_string()),
        ),
        (
            "aspect",
            options
                .camera
                .eye
                .is_none()
                .then(|| narrowest(still).to_string()),
        ),
        (
            "bounds",
            bounds.map(|b| format!("{},{}", list(b.min), list(b.max))),
        ),
        ("background", background),
        ("clip", (options.clip > 0).then(|| options.clip.to_string())),
        ("lattice", options.lattice.then(String::new)),
        ("no-cast-shadows", (!options.shadows).then(String::new)),
        (
            "no-ambient-occlusion",
            (!options.ambient_occlusion).then(String::new),
        ),
    ];
    let given = |(name, value): (&str, Option<String>)| Some(format!("\n {name}=\"{}\"", value?));
    let attributes = String::from_iter(attributes.into_iter().filter_map(given));
    let (policy, script) = match script {
        Script::Text(text) => (NO_REQUESTS, format!("<script>{text}</script>")),
        Script::Url(url) => ("", format!("<script src=\"{url}\"></script>")),
    };
    format!(
        "<!doctype html>\n<meta charset=\"utf-8\">\n{policy}\
         <meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">\n\
         <title>{title}</title>\n<link rel=\"icon\" href=\"data:,\">\n\
         <style>body{{margin:0;background:{behind}}}\
         marume-viewer{{position:fixed;inset:0;width:100%;height:100%}}\
         img{{width:100%;height:100%;object-fit:contain}}</style>\n\
         <marume-viewer{attributes}\n src=\"{model}\">\n<img alt=\"{title}\" src=\"{picture}\">\n\
         </marume-viewer>\n{script}\n"
    )
}
