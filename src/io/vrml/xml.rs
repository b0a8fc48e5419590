//! The parser of the XML encoding: X3D, and XVL's `XvlShell`. No DTD is read and no entity of the
//! document's own is expanded.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::rc::Rc;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::names::Names;
use super::node::{Document, Fields, Node, Units, Value};
use super::tokens::{Tokens, number};
use crate::ErrorKind;
use crate::io::assembly::MAX_DEPTH;
use crate::io::source::{Fault, Parsed, Source, quoted};
use crate::io::text::{LineCounter, fault_at};

/// The field in which an element's character data is kept.
pub(super) const TEXT: &str = "#text";

pub(super) fn parse(text: &str, source: &mut Source) -> Parsed<Document> {
    let top = elements(text)?;
    if let Some(other) = top.children.iter().find(|e| {
        !e.tag.starts_with("Xvl")
            && !["X3D", "Scene", "XVL", "Group", "Transform", "Shape"].contains(&&*e.tag)
    }) {
        return Err(other.fault(format!(
            "expected `X3D` or `XvlShell`, found {}",
            quoted(&other.tag)
        )));
    }
    let mut builder = Builder::default();
    let mut root = Node::new("Group", 1);
    builder.fill(&mut root, top.children)?;
    source.warn_skipped("each `USE` with no earlier `DEF`", &builder.names.undefined);
    source.warn_skipped("statements", builder.routes.then_some("ROUTE"));
    Ok(Document {
        root: Rc::new(root),
        version1: false,
        units: builder.units,
    })
}

#[derive(Default)]
struct Element {
    tag: String,
    line: usize,
    attributes: BTreeMap<String, String>,
    text: String,
    children: Vec<Element>,
}

impl Element {
    fn new(start: &BytesStart, line: usize) -> Result<Self, quick_xml::Error> {
        let name = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let mut element = Self {
            tag: name(start.local_name().as_ref()),
            line,
            ..Self::default()
        };
        for attribute in start.attributes().with_checks(false) {
            let attribute = attribute?;
            // An entity that we do not know matters only if the value is ever used.
            let value = attribute.normalized_value(XmlVersion::Implicit1_0);
            let value = value.map_or_else(|_| name(&attribute.value), String::from);
            element
                .attributes
                .insert(name(attribute.key.as_ref()), value);
        }
        Ok(element)
    }

    fn take(&mut self, attribute: &str) -> String {
        self.attributes.remove(attribute).unwrap_or_default()
    }

    fn fault(&self, cause: impl Display) -> Fault {
        Fault::new(format_args!("line {}", self.line), cause)
    }
}

/// The document's elements, as the children of one without a tag.
fn elements(text: &str) -> Parsed<Element> {
    let (mut reader, lines) = (Reader::from_str(text), LineCounter::default());
    reader.config_mut().expand_empty_elements = true;
    let (mut current, mut open) = (Element::default(), Vec::new());
    loop {
        let offset = reader.buffer_position() as usize;
        let fault = |cause: &dyn Display| {
            fault_at(
                text,
                offset,
                cause.to_string().replace(char::is_control, "?"),
            )
        };
        match reader.read_event().map_err(|error| fault(&error))? {
            Event::Start(_) if open.len() >= MAX_DEPTH => {
                return Err(fault(&format!(
                    "elements nest deeper than the limit of {MAX_DEPTH}"
                ))
                .of_kind(ErrorKind::Limit));
            }
            Event::Start(start) => {
                let element = Element::new(&start, lines.line(text, offset))
                    .map_err(|error| fault(&error))?;
                open.push(std::mem::replace(&mut current, element));
            }
            Event::End(_) => {
                let parent = open
                    .pop()
                    .ok_or_else(|| fault(&"an end tag with no start"))?;
                let closed = std::mem::replace(&mut current, parent);
                current.children.push(closed);
            }
            Event::Text(data) => current.text += &String::from_utf8_lossy(&data),
            Event::CData(data) => current.text += &String::from_utf8_lossy(&data),
            Event::GeneralRef(entity) => current
                .text
                .push(entity.resolve_char_ref().ok().flatten().unwrap_or('&')),
            Event::Eof if open.is_empty() => return Ok(current),
            Event::Eof => {
                return Err(fault(&format!(
                    "the file ends inside {}",
                    quoted(&current.tag)
                )));
            }
            _ => {}
        }
    }
}

#[derive(Default)]
struct Builder {
    names: Names,
    units: Units,
    routes: bool,
}

impl Builder {
    /// Gives a node what its child elements say.
    fn fill(&mut self, node: &mut Node, children: Vec<Element>) -> Parsed<()> {
        let mut contained: BTreeMap<String, Vec<Rc<Node>>> = BTreeMap::new();
        for mut child in children {
            match &*child.tag {
                "head" | "Header" => self.head(child)?,
                "ProtoDeclare" => self.prototype(child)?,
                "ROUTE" => self.routes = true,
                "ExternProtoDeclare" | "IMPORT" | "EXPORT" => {}
                "field" | "fieldValue" => node.fields.extend(self.field(child)?),
                "IS" => {
                    for connection in &mut child.children {
                        node.set(
                            &connection.take("nodeField"),
                            Value::Is(connection.take("protoField")),
                        );
                    }
                }
                _ => {
                    let stated = child.take("containerField");
                    if let Some(inner) = self.node(child)? {
                        // Writers put `children` on prototype instances of any kind.
                        let field = if matches!(&*stated, "" | "children") {
                            container(&node.kind, &inner.kind)
                        } else {
                            &stated
                        };
                        contained.entry(field.to_owned()).or_default().push(inner);
                    }
                }
            }
        }
        node.fields.extend(
            contained
                .into_iter()
                .map(|(field, nodes)| (field, Value::Nodes(nodes.into()))),
        );
        Ok(())
    }

    fn node(&mut self, mut element: Element) -> Parsed<Option<Rc<Node>>> {
        if let Some(name) = element.attributes.get("USE") {
            return Ok(self.names.used(name));
        }
        let kind = if element.tag == "ProtoInstance" {
            element.take("name")
        } else {
            element.tag.clone()
        };
        let mut node = Node {
            name: element.take("DEF"),
            ..Node::new(&kind, element.line)
        };
        node.fields
            .extend(element.attributes.into_iter().map(|(field, text)| {
                let is_list = field.ends_with("ndex")
                    || ["point", "vector", "color", "height", "ix", "tx"].contains(&&*field);
                (field, value(text, is_list))
            }));
        if !element.text.trim().is_empty() {
            node.set(TEXT, value(element.text, ["XYZ", "UV"].contains(&&*kind)));
        }
        self.fill(&mut node, element.children)?;
        self.names.finish(node).map(Some)
    }

    /// The name and value of a `field` or `fieldValue`, if it has a value.
    fn field(&mut self, mut element: Element) -> Parsed<Option<(String, Value)>> {
        let (name, text) = (element.take("name"), element.attributes.remove("value"));
        let nodes = self.nodes(element.children)?;
        Ok(if nodes.is_empty() {
            text.map(|text| value(text, false))
        } else {
            Some(Value::Nodes(nodes.into()))
        }
        .map(|value| (name, value)))
    }

    /// The nodes among some elements, in order.
    fn nodes(&mut self, elements: Vec<Element>) -> Parsed<Vec<Rc<Node>>> {
        let mut nodes = Vec::new();
        for element in elements {
            let mut holder = Node::default();
            self.fill(&mut holder, vec![element])?;
            nodes.extend(holder.fields.values().flat_map(Value::nodes).cloned());
        }
        Ok(nodes)
    }

    fn prototype(&mut self, mut element: Element) -> Parsed<()> {
        let (name, mut defaults, mut body) = (element.take("name"), Fields::new(), Vec::new());
        for part in element.children {
            if part.tag == "ProtoInterface" {
                for field in part.children {
                    defaults.extend(self.field(field)?);
                }
            } else {
                body.extend(part.children);
            }
        }
        self.names.begin_prototype();
        let body = self.nodes(body)?;
        self.names
            .end_prototype(&name, defaults, body.into_iter().next());
        Ok(())
    }

    fn head(&mut self, head: Element) -> Parsed<()> {
        for mut unit in head
            .children
            .into_iter()
            .filter(|child| child.tag == "unit")
        {
            let factor = number(unit.take("conversionFactor").trim());
            self.units
                .set(&unit.take("category"), factor)
                .map_err(|cause| unit.fault(cause))?;
        }
        Ok(())
    }
}

/// The field of `parent` that a child of this `kind` goes in when it does not say.
fn container(parent: &str, kind: &str) -> &'static str {
    match kind {
        "Appearance" => "appearance",
        "Coordinate" | "CoordinateDouble" => "coord",
        "Normal" => "normal",
        "TextureProperties" => "textureProperties",
        "Color" | "ColorRGBA" => "color",
        _ if kind.starts_with("Metadata") => "metadata",
        _ if kind.ends_with("Material") => "material",
        _ if kind.ends_with("Texture") => "texture",
        _ if kind.ends_with("TextureTransform") => "textureTransform",
        _ if kind.contains("TextureCoordinate") => "texCoord",
        _ if parent == "Shape" => "geometry",
        _ => "children",
    }
}

/// Numbers if the text is only those, strings if it is those in quotes, and otherwise one string.
/// In what `is_list` of numbers, any other word is a bad number.
fn value(text: String, is_list: bool) -> Value {
    let mut tokens = Tokens::new(&text);
    let value = if tokens.peek() == Some(b'"') {
        let strings = std::iter::from_fn(|| (tokens.peek() == Some(b'"')).then(|| tokens.string()));
        strings.collect::<Parsed<_>>().map(Value::Words)
    } else {
        Ok(tokens.numbers(is_list))
    };
    match value {
        Ok(Value::Numbers { values, .. }) if !is_list && values.iter().any(|x| x.is_nan()) => {
            Value::Words([text].into())
        }
        Ok(value) if tokens.peek().is_none() => value,
        _ => Value::Words([text].into()),
    }
}
