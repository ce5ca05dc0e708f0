//! Writes a `/translation`: as what its bases predict, or else as letters in lane Residues.

use crate::formats::notes::code;
use crate::formats::notes::code_writer::CodeWriter;
use crate::formats::notes::fields::FieldId;
use crate::formats::notes::translation::{
    CodonReading, OPENING_LEN, Sequence, TranslationForm, TranslationSettings, Translator,
};
use crate::formats::ops::MAX_OP_CONTENT;
use crate::support::varbyte;

/// A patch costs as much as about this many letters of a protein that is stored.
const LETTERS_PER_PATCH: usize = 8;

pub struct ProteinWriter<'a> {
    sequence: Sequence<'a>,
    residues: &'a mut Vec<u8>,
    /// Those that the reader has.
    settings: TranslationSettings,
    translator: Translator,
    /// Whether the feature has a location that has not been translated.
    may_translate: bool,
    /// The letters of the translation at hand, and where the prediction differs from them.
    letters: Vec<u8>,
    patches: Vec<usize>,
}

impl<'a> ProteinWriter<'a> {
    pub fn new(sequence: Sequence<'a>, residues: &'a mut Vec<u8>) -> Self {
        Self {
            sequence,
            residues,
            settings: TranslationSettings::FIRST,
            translator: Translator::default(),
            may_translate: false,
            letters: Vec::new(),
            patches: Vec::new(),
        }
    }

    pub fn start_feature(&mut self) {
        self.may_translate = true;
    }

    /// Writes the letters of the quoted value that has just been opened, and ends at `end`.
    pub fn write(&mut self, codes: &mut CodeWriter, end: usize, reading: CodonReading) {
        let indent = codes.punctuation.indent;
        let Some(lines) = codes.content[codes.at..end].strip_prefix(b"\"") else { return };
        let lines = lines.strip_suffix(b"\"").unwrap_or(lines);
        // After a full line, the closing quote may have a line of its own.
        let lines = lines.strip_suffix(indent).unwrap_or(lines);
        let Some(width) = self.unwrap(lines, indent) else { return };
        codes.spell_to(codes.at + 1);

        let stored = TranslationSettings { width, ..self.settings };
        let location = &codes.content[codes.recall.latest(FieldId::LOCATION)];
        let predicted = self.predict(
            location,
            TranslationSettings { table: reading.table, ..stored },
            reading.frame,
        );
        self.change_settings(codes, predicted.map_or(stored, |(settings, _)| settings));
        let Some((_, form)) = predicted else {
            self.residues.extend_from_slice(&self.letters);
            return codes.put_with(code::PROTEIN, self.letters.len() as u64, lines.len());
        };
        codes.put(code::TRANSLATION, lines.len());
        codes.notes.push(form.to_byte());
        if form.is_patched {
            varbyte::push(codes.notes, self.patches.len() as u64);
        }
        for &place in &self.patches {
            varbyte::push(codes.notes, place as u64);
            codes.notes.push(self.letters[place]);
        }
    }

    /// Gathers the letters of `lines`, and returns a width at which they are wrapped just so.
    fn unwrap(&mut self, lines: &[u8], indent: &[u8]) -> Option<usize> {
        let first_len = memchr::memchr(indent[0], lines).unwrap_or(lines.len());
        let (first, mut rest) = lines.split_at(first_len);
        let width = match first_len + OPENING_LEN {
            _ if first.is_empty() => return None,
            width if !rest.is_empty() => width,
            width if width <= self.settings.width => self.settings.width,
            // A writer that does not wrap.
            _ => MAX_OP_CONTENT,
        };
        self.letters.clear();
        self.letters.extend_from_slice(first);
        while !rest.is_empty() {
            let line = rest.strip_prefix(indent).filter(|line| !line.is_empty())?;
            let (letters, after) = line.split_at(width.min(line.len()));
            self.letters.extend_from_slice(letters);
            rest = after;
        }
        (first_len + OPENING_LEN <= width && width <= MAX_OP_CONTENT).then_some(width)
    }

    /// The settings and the form with which `location` gives the letters, but for few patches.
    fn predict(
        &mut self,
        location: &[u8],
        settings: TranslationSettings,
        frame: u8,
    ) -> Option<(TranslationSettings, TranslationForm)> {
        if !std::mem::take(&mut self.may_translate) {
            return None;
        }
        self.translator.locate(location, self.letters.len())?;
        let start = self.translator.start();
        let jumps = self.sequence.jumps;
        let jump = jumps[..jumps.partition_point(|&(stated, _)| stated <= start)].last();
        let stated_shift = jump.map_or(0, |&(stated, real)| real as i64 - stated as i64);
        // Either the numbers of the lines are right and some bases are missing, or the reverse.
        [settings.shift, stated_shift, 0].into_iter().find_map(|shift| {
            let settings = TranslationSettings { shift, ..settings };
            Some((settings, self.compare(settings, frame)?))
        })
    }

    /// Translates the location, and finds the form and the patches that make the letters of it.
    fn compare(&mut self, settings: TranslationSettings, frame: u8) -> Option<TranslationForm> {
        let bases = self.sequence.bases;
        let read_bases = |at: usize, out: &mut [u8]| {
            out.copy_from_slice(&bases[at..][..out.len()]);
            Ok(())
        };
        self.translator.translate(settings, frame, bases.len(), read_bases).ok()?.then_some(())?;
        let protein = &mut self.translator.protein;
        let dropped =
            protein.len().checked_sub(self.letters.len()).filter(|&dropped| dropped < 4)?;
        let form = TranslationForm {
            frame,
            dropped: dropped as u8,
            starts_with_m: self.letters[0] == b'M',
            is_patched: false,
        };
        form.apply(protein);
        self.patches.clear();
        if *protein != self.letters {
            self.patches.extend((0..protein.len()).filter(|&at| protein[at] != self.letters[at]));
        }
        let pays = self.patches.len() * LETTERS_PER_PATCH <= self.letters.len();
        pays.then_some(TranslationForm { is_patched: !self.patches.is_empty(), ..form })
    }

    fn change_settings(&mut self, codes: &mut CodeWriter, settings: TranslationSettings) {
        if std::mem::replace(&mut self.settings, settings) != settings {
            codes.put_with(code::SETTINGS, settings.table, 0);
            varbyte::push(codes.notes, settings.width as u64);
            varbyte::push(codes.notes, varbyte::zigzag(settings.shift));
        }
    }
}
