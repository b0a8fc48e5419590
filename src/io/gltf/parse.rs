//! The GLB container and the JSON, with the slips that exporters make in it.

use serde::de::DeserializeOwned;
use serde_json::Value;

use super::schema::{self, Root};
use crate::ErrorKind;
use crate::io::damage::Damage;
use crate::io::source::{Fault, Parsed, quoted};
use crate::io::{json, text};

const NOT_VALID: &str = "its value is not valid, so the default is used";
const VERSION_1: &str = "glTF 1 is not read: convert it to glTF 2, as gltf-pipeline and assimp can";

/// The document, and GLB's binary chunk.
pub(super) fn parse<'a>(bytes: &'a [u8], damage: &mut Damage) -> Parsed<(Root, Option<&'a [u8]>)> {
    let (json, embedded) = match bytes.starts_with(b"glTF") {
        true => chunks(bytes)?,
        false => (bytes, None),
    };
    let json = text::decode(json);
    let json = json.trim_end_matches(['\0', '\x1a']);
    let root: Root = match serde_json::from_str(json) {
        Ok(root) => root,
        Err(error) => mended(json, damage)?.ok_or_else(|| {
            let place = format!("line {} column {}", error.line(), error.column());
            let cause = error.to_string().replace(&format!(" at {place}"), "");
            Fault::new(
                place,
                String::from_iter(cause.chars().take(200)) + " (in glTF 2.0)",
            )
        })?,
    };
    check_version(&root.asset.version)?;
    Ok((root, embedded))
}

fn check_version(version: &str) -> Parsed<()> {
    let cause = match version.chars().next() {
        Some('2') => return Ok(()),
        Some('0' | '1') => VERSION_1.to_owned(),
        _ => format!("{} is not read, only glTF 2", quoted(version)),
    };
    Err(Fault::new("asset.version", cause).of_kind(ErrorKind::Unsupported))
}

/// The document without the values that are at fault, if that is all that is wrong with it.
fn mended(text: &str, damage: &mut Damage) -> Parsed<Option<Root>> {
    let spelling = |word: &str| {
        let is_bad = word.contains('#') || word.parse::<f64>().is_ok_and(|x| !x.is_finite());
        json::whole_number(word).or_else(|| is_bad.then(|| "null".into()))
    };
    let Ok(mut root) = serde_json::from_str::<Value>(&json::respell(text, spelling)) else {
        return Ok(None);
    };
    // glTF 1 has dictionaries where glTF 2 has arrays, and need not state its version.
    if root["meshes"].is_object() || root["accessors"].is_object() {
        check_version("1")?;
    }
    if let Some(version @ Value::Number(_)) = root.pointer_mut("/asset/version") {
        *version = version.to_string().into();
    }
    prune(&mut root, &mut String::new(), damage);
    for (list, fits) in [
        ("materials", fits::<schema::Material> as fn(&Value) -> bool),
        ("textures", fits::<schema::Texture>),
        ("samplers", fits::<schema::TextureSampler>),
    ] {
        let items = root.get_mut(list).and_then(Value::as_array_mut);
        for (k, item) in items.into_iter().flatten().enumerate() {
            drop_misfits(item, &fits, &format!("{list}[{k}]"), damage);
        }
    }
    Ok(serde_json::from_value(root).ok())
}

fn fits<T: DeserializeOwned>(value: &Value) -> bool {
    T::deserialize(value).is_ok()
}

/// Removes the keys of an object that would not fit even alone. Each key is optional.
fn drop_misfits(
    value: &mut Value,
    fits: &dyn Fn(&Value) -> bool,
    place: &str,
    damage: &mut Damage,
) {
    let Some(keys) = Some(value)
        .filter(|value| !fits(value))
        .and_then(Value::as_object_mut)
    else {
        return;
    };
    keys.retain(|key, inner| {
        let fits_alone = |inner: &Value| fits(&serde_json::json!({key: inner}));
        if fits_alone(inner) {
            return true;
        }
        let place = format!("{place}.{key}");
        drop_misfits(inner, &fits_alone, &place, damage);
        let is_mended = fits_alone(inner);
        if !is_mended {
            damage.note(Fault::new(place, NOT_VALID));
        }
        is_mended
    });
}

/// Removes each key whose value is or holds a bad number. serde_json has limited the depth.
fn prune(value: &mut Value, place: &mut String, damage: &mut Damage) {
    let length = place.len();
    match value {
        Value::Array(items) => {
            for (k, item) in items.iter_mut().enumerate().filter(|row| row.1.is_object()) {
                *place += &format!("[{k}]");
                prune(item, place, damage);
                place.truncate(length);
            }
        }
        Value::Object(keys) => keys.retain(|key, value| {
            let is_bad = match (&**key, &*value) {
                ("min" | "max" | "extras", _) => return true,
                ("name", name) => return name.is_string(),
                ("material" | "mesh" | "skin" | "camera" | "source" | "sampler", index) => {
                    !index.is_u64()
                }
                (_, Value::Array(items)) => {
                    items.contains(&Value::Null) && !items.iter().any(Value::is_object)
                }
                (_, other) => other.is_null(),
            };
            *place += if length == 0 { "" } else { "." };
            place.extend(key.chars().filter(|c| !c.is_control()).take(40));
            match is_bad {
                true => damage.note(Fault::new(&place, NOT_VALID)),
                false => prune(value, place, damage),
            }
            place.truncate(length);
            !is_bad
        }),
        _ => {}
    }
}

/// The JSON chunk and the binary chunk of a GLB file.
fn chunks(bytes: &[u8]) -> Parsed<(&[u8], Option<&[u8]>)> {
    let short = || {
        Fault::at_byte(
            bytes.len(),
            "the file ends before all that its header declares",
        )
    };
    let word = |at: usize| -> Parsed<usize> {
        Ok(u32::from_le_bytes(
            *bytes
                .get(at..)
                .and_then(<[u8]>::first_chunk)
                .ok_or_else(short)?,
        ) as usize)
    };
    let chunk = |at: usize| {
        bytes
            .get(at + 8..)
            .and_then(|rest| rest.get(..word(at).ok()?))
            .ok_or_else(short)
    };
    match word(4)? {
        2 => {}
        1 => return Err(Fault::at_byte(4, VERSION_1).of_kind(ErrorKind::Unsupported)),
        version => {
            return Err(
                Fault::at_byte(4, format!("GLB version {version} is not read, only 2"))
                    .of_kind(ErrorKind::Unsupported),
            );
        }
    }
    let json = chunk(12)?;
    let next = 20 + json.len();
    let has_binary = next < word(8)? && word(next + 4)? == u32::from_le_bytes(*b"BIN\0") as usize;
    Ok((json, has_binary.then(|| chunk(next)).transpose()?))
}
