//! Writing nodes and fields in either encoding. A node's plain fields come before its children.

use crate::io::sink::{SIGNATURE, Sink};

/// The dialects that are written.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::io) enum Syntax {
    Vrml97,
    X3dClassic,
    X3dXml,
}

/// A field of a prototype: its type, name and default.
pub(super) type Declaration = [&'static str; 3];

pub(super) struct Emitter<'a, 'b> {
    pub sink: &'a mut Sink<'b>,
    pub syntax: Syntax,
    open: Vec<&'static str>,
    /// Whether the last XML start tag still takes attributes.
    in_tag: bool,
}

impl<'a, 'b> Emitter<'a, 'b> {
    /// Writes what stands before a scene's nodes. The `version` is X3D's.
    pub fn new(sink: &'a mut Sink<'b>, syntax: Syntax, version: &str) -> Self {
        let signature = format!("{SIGNATURE}{}", sink.unit_mark);
        sink.put(match syntax {
            Syntax::Vrml97 => format!("#VRML V2.0 utf8\n# {signature}\n"),
            Syntax::X3dClassic => {
                format!("#X3D V{version} utf8\n# {signature}\nPROFILE Immersive\n")
            }
            Syntax::X3dXml => {
                format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<!-- {signature} -->\n")
            }
        });
        let mut emitter = Self {
            sink,
            syntax,
            open: Vec::new(),
            in_tag: false,
        };
        if emitter.is_xml() {
            emitter
                .begin("", "X3D", "")
                .sink
                .put(format!(" profile='Immersive' version='{version}'"));
            emitter.begin("", "Scene", "");
        }
        emitter
    }

    /// Closes whatever is open.
    pub fn finish(mut self) {
        while !self.open.is_empty() {
            self.end();
        }
    }

    fn is_xml(&self) -> bool {
        self.syntax == Syntax::X3dXml
    }

    /// Ends an XML start tag, so that content can follow.
    pub fn content(&mut self) -> &mut Sink<'b> {
        if std::mem::take(&mut self.in_tag) {
            self.sink.put(">\n");
        }
        self.sink
    }

    /// Opens a node in `field`, or in the open list if that is empty. `name` needs no escaping.
    pub fn begin(&mut self, field: &str, kind: &'static str, name: &str) -> &mut Self {
        let start = match (self.is_xml(), name) {
            (true, "") => format!("<{kind}"),
            (true, _) => format!("<{kind} DEF='{name}'"),
            (false, "") => format!("{field} {kind} {{\n"),
            (false, _) => format!("{field} DEF {name} {kind} {{\n"),
        };
        self.content().put(start.trim_start());
        self.open.push(kind);
        self.in_tag = self.is_xml();
        self
    }

    pub fn end(&mut self) -> &mut Self {
        let kind = self.open.pop().unwrap_or_default();
        match (self.is_xml(), std::mem::take(&mut self.in_tag)) {
            (true, true) => self.sink.put("/>\n"),
            (true, false) => self.sink.put(format!("</{kind}>\n")),
            (false, _) => self.sink.put("}\n"),
        };
        self
    }

    /// Refers to the node that was begun under `name`.
    pub fn reuse(&mut self, field: &str, kind: &str, name: &str) {
        let text = if self.is_xml() {
            format!("<{kind} USE='{name}'/>\n")
        } else {
            format!("{field} USE {name}\n")
        };
        self.content().put(text);
    }

    /// Puts the nodes that `write` makes into a list.
    pub fn children<T>(&mut self, field: &str, write: impl FnOnce(&mut Self) -> T) -> T {
        if self.is_xml() {
            return write(self);
        }
        self.sink.put(field).put(" [\n");
        let written = write(self);
        self.sink.put("]\n");
        written
    }

    /// A field of one value, which `write` gives after a space.
    pub fn field(&mut self, name: &str, write: impl FnOnce(&mut Sink)) -> &mut Self {
        self.enclosed(name, ["", "\n"], write)
    }

    /// A field of any number of values.
    pub fn list(&mut self, name: &str, write: impl FnOnce(&mut Sink)) -> &mut Self {
        self.enclosed(name, [" [", " ]\n"], write)
    }

    pub fn flag(&mut self, name: &str, value: bool) -> &mut Self {
        let word = if self.is_xml() {
            value.to_string()
        } else {
            format!(" {value}").to_uppercase()
        };
        self.field(name, |sink| _ = sink.put(word))
    }

    /// A string that needs no escaping.
    pub fn word(&mut self, name: &str, word: &str) -> &mut Self {
        let text = match self.is_xml() {
            true => word.to_owned(),
            false => format!(" \"{word}\""),
        };
        self.field(name, |sink| _ = sink.put(text))
    }

    /// Says in XML which field the open node is in, where that is not its usual one.
    pub fn container(&mut self, field: &str) {
        if self.is_xml() {
            self.word("containerField", field);
        }
    }

    fn enclosed(
        &mut self,
        name: &str,
        [before, after]: [&str; 2],
        write: impl FnOnce(&mut Sink),
    ) -> &mut Self {
        let [lead, before, after] = if self.is_xml() {
            [" ", "='", "'"]
        } else {
            ["", before, after]
        };
        write(self.sink.put(lead).put(name).put(before));
        self.sink.put(after);
        self
    }

    /// Declares a prototype that only carries data.
    pub fn declare(&mut self, kind: &str, fields: &[Declaration]) {
        let syntax = self.syntax;
        let field = |[of, name, default]: &Declaration| match syntax {
            Syntax::Vrml97 => format!("  field {of} {name} {default}\n"),
            Syntax::X3dClassic => format!("  initializeOnly {of} {name} {default}\n"),
            Syntax::X3dXml => format!(
                "<field accessType='initializeOnly' type='{of}' name='{name}' value='{}'/>\n",
                default.trim_matches('"')
            ),
        };
        let fields: String = fields.iter().map(field).collect();
        let text = if self.is_xml() {
            format!(
                "<ProtoDeclare name='{kind}'><ProtoInterface>\n{fields}</ProtoInterface><ProtoBody><Group/></ProtoBody></ProtoDeclare>\n"
            )
        } else {
            format!("PROTO {kind} [\n{fields}] {{ Group {{ }} }}\n")
        };
        self.content().put(text);
    }

    /// An instance of a prototype, with each field's value as the classic encoding has it.
    pub fn instance(&mut self, kind: &str, fields: &[(&str, String)]) {
        let is_xml = self.is_xml();
        let field = |(name, value): &(&str, String)| match is_xml {
            true => format!(
                "<fieldValue name='{name}' value='{}'/>",
                value.trim_matches('"')
            ),
            false => format!(" {name} {value}"),
        };
        let fields: String = fields.iter().map(field).collect();
        let text = if is_xml {
            format!("<ProtoInstance name='{kind}'>{fields}</ProtoInstance>\n")
        } else {
            format!("{kind} {{{fields} }}\n")
        };
        self.content().put(text);
    }
}
