//! What every reader shares: faults, warnings, gzip and the files that a model refers to.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap};
use std::ffi::OsStr;
use std::fmt::Display;
use std::io::Read;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;

use super::format::Format;
use super::image;
use crate::mesh::Texture;
use crate::{Error, ErrorKind};

/// The most that a gzip stream may unpack to.
pub(super) const MAX_UNPACKED_BYTES: u64 = 1 << 30;
/// The most pixels in all of a model's textures together.
const MAX_TEXTURE_PIXELS: usize = 1 << 29;
/// How many of the folders in a name are tried beside the model.
const MAX_FOLDERS: usize = 8;
/// More warnings than this help nobody.
pub(super) const MAX_WARNINGS: usize = 50;

pub(super) type Parsed<T> = Result<T, Fault>;

/// An [`Error::Format`] that still lacks its path.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Fault {
    place: String,
    cause: String,
    kind: ErrorKind,
}

impl Fault {
    #[cold]
    pub fn new(place: impl Display, cause: impl Display) -> Self {
        let (place, cause) = (place.to_string(), cause.to_string());
        let kind = ErrorKind::Malformed;
        Self { place, cause, kind }
    }

    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// For a file that may be sound, but is not one that can be read.
    pub fn of_kind(self, kind: ErrorKind) -> Self {
        Self { kind, ..self }
    }

    /// The same within a larger part of the file.
    pub fn within(self, place: impl Display) -> Self {
        Self::new(place, &self).of_kind(self.kind)
    }

    /// What a constructor said to the values at a place.
    pub fn at(place: impl Display, error: Error) -> Self {
        match error.kind() {
            ErrorKind::InvalidInput => Self::new(place, error),
            kind => Self::new(place, error).of_kind(kind),
        }
    }

    #[cold]
    pub fn at_byte(offset: usize, cause: impl Display) -> Self {
        Self::new(format_args!("byte {offset}"), cause)
    }

    pub fn in_file(self, path: &Path) -> Error {
        let (path, Self { place, cause, kind }) = (path.to_owned(), self);
        Error::Format {
            path,
            place,
            cause,
            kind,
        }
    }
}

impl Display for Fault {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}: {}", self.place, self.cause)
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::at("the model", error)
    }
}

/// A piece of a file as a message may show it: quoted, short and free of terminal controls.
pub(super) fn quoted(text: &str) -> String {
    let shown = text.chars().take(80);
    let shown: String = shown
        .map(|c| if c.is_control() { '?' } else { c })
        .collect();
    let cut = if text.chars().nth(80).is_some() {
        "..."
    } else {
        ""
    };
    format!("`{shown}{cut}`")
}

/// The file being read.
pub(super) struct Source {
    /// The folder that names in the file are relative to.
    pub folder: PathBuf,
    pub warnings: Vec<String>,
    textures: HashMap<(PathBuf, String), Option<Arc<Texture>>>,
    pixels_left: usize,
}

impl Source {
    pub fn new(path: &Path) -> Self {
        Self {
            folder: path.parent().unwrap_or(path).to_owned(),
            warnings: Vec::new(),
            textures: HashMap::new(),
            pixels_left: MAX_TEXTURE_PIXELS,
        }
    }

    /// Notes a warning, once.
    pub fn warn(&mut self, warning: impl Display) {
        let warning = match self.warnings.len() {
            ..MAX_WARNINGS => warning.to_string(),
            MAX_WARNINGS => "further warnings are left out".to_owned(),
            _ => return,
        };
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// Names in one warning the things of a `kind` that were skipped, if there are any.
    pub fn warn_skipped(&mut self, kind: &str, names: impl IntoIterator<Item: AsRef<str>>) {
        let names: BTreeSet<_> = names
            .into_iter()
            .map(|name| quoted(name.as_ref()))
            .collect();
        if !names.is_empty() {
            let more = if names.len() > MAX_WARNINGS {
                " and more"
            } else {
                ""
            };
            let names: Vec<_> = names.into_iter().take(MAX_WARNINGS).collect();
            self.warn(format_args!("skipped {kind}: {}{more}", names.join(", ")));
        }
    }

    /// Finds the regular file that the model calls `name`, forgiving what moving between systems
    /// does to names: backslashes, letter case, code pages and another machine's folders.
    pub fn find(&self, name: &str) -> Result<PathBuf, String> {
        let slashed = name.replace('\\', "/");
        if slashed.starts_with("//") || slashed.contains("://") && !slashed.starts_with("file:") {
            return Err("nothing is fetched from a network".into());
        }
        let spellings = super::text::other_spellings(name).map(|name| name.replace('\\', "/"));
        let mut names = std::iter::once(slashed.clone()).chain(spellings);
        let found = names.find_map(|name| {
            // As written, and then with ever fewer of its folders.
            let tails = name
                .rmatch_indices('/')
                .take(MAX_FOLDERS)
                .map(|(at, _)| &name[at + 1..]);
            let tails = Vec::from_iter(tails.chain([&*name]));
            let mut allowed = tails.into_iter().rev().filter(|name| may_follow(name));
            allowed.find_map(|name| in_any_case(&self.folder, Path::new(name)))
        });
        let cause = if may_follow(&slashed) {
            "no such file"
        } else {
            "it is not in the model's folder"
        };
        found.ok_or_else(|| cause.into())
    }

    /// The content of the file that the model calls `name`.
    pub fn load(&self, name: &str) -> Result<Vec<u8>, String> {
        std::fs::read(self.find(name)?).map_err(|e| e.to_string())
    }

    /// The content of a `data:` URI or of a file named with `%` escapes.
    pub fn load_uri(&self, uri: &str) -> Result<Vec<u8>, String> {
        let Some(data) = uri.strip_prefix("data:") else {
            return self.load(&unescape(uri)).or_else(|_| self.load(uri));
        };
        let (_, encoded) = data
            .split_once(";base64,")
            .ok_or("the data is not in base64")?;
        STANDARD_NO_PAD
            .decode(encoded.trim_end_matches('='))
            .map_err(|e| format!("bad base64: {e}"))
    }

    /// The image in a file, or a warning.
    pub fn texture_file(&mut self, name: &str) -> Option<Arc<Texture>> {
        self.texture(name, |source| source.load(name))
    }

    /// The image that `load` gives, decoded once for each `name`, or a warning.
    pub fn texture(
        &mut self,
        name: &str,
        load: impl FnOnce(&Self) -> Result<Vec<u8>, String>,
    ) -> Option<Arc<Texture>> {
        let key = (self.folder.clone(), name.to_owned());
        if let Some(known) = self.textures.get(&key) {
            return known.clone();
        }
        let texture = load(self)
            .and_then(|bytes| {
                let texture = image::decode(&bytes, self.pixels_left)?;
                if texture.file().is_none() && image::ImageFormat::of(&bytes).is_some() {
                    self.warn(format!(
                        "texture {} is cut short, animated or in CMYK; what can be read is kept as PNG",
                        quoted(name)
                    ));
                }
                Ok(texture)
            })
            .inspect_err(|cause| self.warn(format!("skipped texture {}: {cause}", quoted(name))));
        let texture = texture.ok().map(Arc::new);
        self.pixels_left -= texture.as_ref().map_or(0, |t| t.pixels().len());
        self.textures.insert(key, texture.clone());
        texture
    }

    /// An image that is worked out from others, once for each `key`, or a warning.
    pub fn derived_texture(
        &mut self,
        key: String,
        size: [u32; 2],
        pixel: impl Fn(u32, u32) -> [u8; 4],
    ) -> Option<Arc<Texture>> {
        let (key, [width, height]) = ((PathBuf::from("\0"), key), size.map(|side| side as usize));
        if !self.textures.contains_key(&key) {
            let fits = image::check_size(width, height, self.pixels_left);
            let fits = fits.inspect_err(|cause| self.warn(format!("skipped a map: {cause}")));
            let texture = fits.ok().map(|()| Arc::new(Texture::from_fn(size, pixel)));
            self.pixels_left -= texture.as_ref().map_or(0, |t| t.pixels().len());
            self.textures.insert(key.clone(), texture);
        }
        self.textures[&key].clone()
    }
}

/// Replaces the `%20` escapes of a URI.
pub(super) fn unescape(uri: &str) -> String {
    let mut pieces = uri.split('%');
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        match piece
            .get(..2)
            .and_then(|hex| u8::from_str_radix(hex, 16).ok())
        {
            Some(byte) => bytes.extend([&[byte], &piece.as_bytes()[2..]].concat()),
            None => bytes.extend(["%", piece].concat().bytes()),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

/// Any bytes pass for a glTF buffer, so a model must not be able to pull in just any file: outside
/// its folder it may name only materials, images and scenes.
fn may_follow(name: &str) -> bool {
    let path = Path::new(name);
    let is = |kind| {
        path.extension()
            .is_some_and(|e| e.eq_ignore_ascii_case(kind))
    };
    path.components()
        .all(|part| matches!(part, Component::Normal(_) | Component::CurDir))
        || ["mtl", "png", "jpg", "jpeg", "webp", "bmp", "tga"]
            .into_iter()
            .any(is)
        || Format::named(path).is_some_and(Format::is_scene_graph)
}

/// The file at `name` from `folder`, whatever the letter case of each of its parts.
fn in_any_case(folder: &Path, name: &Path) -> Option<PathBuf> {
    let (mut path, mut parts) = (folder.to_owned(), name.components().peekable());
    while let Some(part) = parts.next() {
        let is_last = parts.peek().is_none();
        let fits = |path: &PathBuf| {
            if is_last {
                path.is_file()
            } else {
                path.is_dir()
            }
        };
        let folded = |name: &OsStr| name.to_string_lossy().to_lowercase();
        path = Some(path.join(part)).filter(fits).or_else(|| {
            let entries = Path::new(".").join(&path).read_dir().ok()?.flatten();
            let alike =
                entries.filter(|entry| folded(&entry.file_name()) == folded(part.as_os_str()));
            alike.map(|entry| entry.path()).filter(fits).min()
        })?;
    }
    path.is_file().then_some(path)
}

/// The bytes themselves or, if they are a gzip stream, what it holds.
pub(super) fn unpack(bytes: &[u8]) -> Parsed<Cow<'_, [u8]>> {
    if !bytes.starts_with(b"\x1f\x8b\x08") {
        return Ok(bytes.into());
    }
    let mut unpacked = Vec::new();
    let mut stream = flate2::bufread::GzDecoder::new(bytes).take(MAX_UNPACKED_BYTES + 1);
    let (cause, kind) = match stream.read_to_end(&mut unpacked) {
        Ok(length) if length as u64 <= MAX_UNPACKED_BYTES => return Ok(unpacked.into()),
        Ok(_) => (
            "it unpacks to more than the limit of 1 GiB; unpack it first".to_owned(),
            ErrorKind::Limit,
        ),
        Err(error) => (error.to_string(), ErrorKind::Malformed),
    };
    Err(Fault::new("gzip stream", cause).of_kind(kind))
}
