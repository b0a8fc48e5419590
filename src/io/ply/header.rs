//! The text at the start of a PLY file, which declares what follows.

use crate::io::source::Parsed;
use crate::io::text::Scanner;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Encoding {
    Text,
    LittleEndian,
    BigEndian,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scalar {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    F16,
    F32,
    F64,
}

impl Scalar {
    fn parse(scanner: &mut Scanner, encoding: Option<Encoding>) -> Parsed<Self> {
        let start = scanner.offset();
        Ok(match &*scanner.word().to_ascii_lowercase() {
            "char" | "int8" => Self::I8,
            "uchar" | "uint8" => Self::U8,
            "short" | "int16" => Self::I16,
            "ushort" | "uint16" => Self::U16,
            "int" | "int32" => Self::I32,
            "uint" | "uint32" => Self::U32,
            "int64" | "uint64" => Self::I64,
            "half" | "float16" => Self::F16,
            "float" | "float32" => Self::F32,
            "double" | "float64" => Self::F64,
            // Text does not need the size.
            name if !name.is_empty() && encoding == Some(Encoding::Text) => Self::F64,
            _ => return Err(scanner.expected(start, "a type such as `float` or `uchar`")),
        })
    }

    pub fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 | Self::F16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::F64 => 8,
        }
    }
}

pub(super) struct Property<'a> {
    pub name: &'a str,
    /// The type of the length, if this is a list.
    pub length: Option<Scalar>,
    pub scalar: Scalar,
}

pub(super) struct Element<'a> {
    pub name: &'a str,
    pub count: usize,
    pub properties: Vec<Property<'a>>,
}

pub(super) struct Header<'a> {
    pub encoding: Encoding,
    pub elements: Vec<Element<'a>>,
    /// The images that MeshLab's `comment TextureFile` lines name.
    pub textures: Vec<&'a str>,
}

impl<'a> Header<'a> {
    /// The elements that have any values.
    pub fn filled(&self) -> impl Iterator<Item = &Element<'a>> {
        (self.elements.iter()).filter(|element| element.count > 0 && !element.properties.is_empty())
    }

    /// Reads up to and including `end_header`.
    pub fn parse(scanner: &mut Scanner<'a>) -> Parsed<Self> {
        scanner.seek_word();
        let start = scanner.offset();
        if !scanner.word().eq_ignore_ascii_case("ply") {
            return Err(scanner.expected(start, "`ply`"));
        }
        let (mut encoding, mut elements, mut textures) = (None, Vec::new(), Vec::new());
        loop {
            scanner.end_line();
            if !scanner.seek_word() {
                return Err(scanner.fault("the header has no `end_header`"));
            }
            match &*scanner.word().to_ascii_lowercase() {
                "format" => {
                    let start = scanner.offset();
                    encoding = Some(match &*scanner.word().to_ascii_lowercase() {
                        "ascii" => Encoding::Text,
                        "binary_little_endian" => Encoding::LittleEndian,
                        "binary_big_endian" => Encoding::BigEndian,
                        _ => return Err(scanner.expected(start, "`ascii` or a binary byte order")),
                    });
                }
                "element" => elements.push(Element {
                    name: match scanner.word() {
                        name if name.eq_ignore_ascii_case("vertex") => "vertex",
                        name if name.eq_ignore_ascii_case("face") => "face",
                        name => name,
                    },
                    count: match scanner.has_word() && scanner.rest().starts_with(b"-") {
                        true => 0,
                        false => scanner.count()? as usize,
                    },
                    properties: Vec::new(),
                }),
                "property" => {
                    let is_list = scanner.has_word() && scanner.eat("list");
                    let length = is_list
                        .then(|| Scalar::parse(scanner, encoding))
                        .transpose()?;
                    let (scalar, name) = (Scalar::parse(scanner, encoding)?, scanner.word());
                    let element = elements.last_mut();
                    let element =
                        element.ok_or_else(|| scanner.fault("a property before any element"))?;
                    element.properties.push(Property {
                        name,
                        length,
                        scalar,
                    });
                }
                "comment" if scanner.word().eq_ignore_ascii_case("TextureFile") => {
                    textures.push(scanner.name());
                }
                "end_header" => {
                    let encoding =
                        encoding.ok_or_else(|| scanner.fault("the header has no `format`"))?;
                    return Ok(Self {
                        encoding,
                        elements,
                        textures,
                    });
                }
                // Comments, and the bare remarks of some exporters.
                _ => {}
            }
        }
    }
}
