//! The fields of a feature: its columns, and its qualifiers or attributes.
//!
//! The common names have a code each. The list is fixed, so that a gene has the same notes in every
//! genome, whatever came before it.

use std::sync::LazyLock;

/// What a field's values tend to be, which tells the writer what to predict them from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// A counter of this genome's genes, however far it jumps.
    Tag,
    /// An identifier, which may count up.
    Naming,
    /// Identifiers in several databases, in any order.
    Citing,
    /// Words about the gene. A number in them has nothing to do with the gene before.
    Describing,
    /// Mostly the same from one feature to the next.
    Routine,
}

/// The names in the order of their codes, which are part of the format. The roles are not.
#[rustfmt::skip]
const LISTED: [(Role, &[&str]); 5] = [
    (Role::Tag, &[
        "locus_tag", "old_locus_tag",
    ]),
    (Role::Naming, &[
        "ID", "Name", "Alias", "Parent", "Derives_from", "Target", "protein_id", "transcript_id",
        "gene_id", "exon_id", "orig_protein_id", "orig_transcript_id", "havana_gene",
        "havana_transcript", "ccdsid", "standard_name", "label",
    ]),
    (Role::Citing, &[
        "db_xref", "Dbxref", "Ontology_term",
    ]),
    (Role::Describing, &[
        "product", "gene", "gene_name", "transcript_name", "gene_synonym", "description",
        "function", "EC_number", "eC_number", "translation", "allele", "bound_moiety", "operon",
        "Gap", "exon_number", "number", "rank", "go_function", "go_process", "go_component",
        "GO_function", "GO_process", "GO_component",
    ]),
    (Role::Routine, &[
        "note", "Note", "inference", "experiment", "codon_start", "transl_table", "transl_except",
        "anticodon", "exception", "gbkey", "gene_biotype", "transcript_biotype", "gene_type",
        "transcript_type", "gene_source", "transcript_source", "gene_version",
        "transcript_version", "exon_version", "protein_version", "transcript_support_level",
        "biotype", "tag", "version", "logic_name", "partial", "pseudo", "pseudogene",
        "start_range", "end_range", "Is_circular", "model_evidence", "ncRNA_class",
        "regulatory_class", "rpt_type", "rpt_family", "rpt_unit_seq", "rpt_unit_range",
        "mobile_element_type", "estimated_length", "gap_type", "linkage_evidence", "coded_by",
        "calculated_mol_wt", "region_name", "site_type", "organism", "mol_type", "strain",
        "isolate", "serotype", "serovar", "sub_species", "host", "lab_host", "isolation_source",
        "country", "geo_loc_name", "lat_lon", "collection_date", "collected_by",
        "culture_collection", "type_material", "chromosome", "plasmid", "segment", "organelle",
        "clone", "map", "submitter_seqid",
    ]),
];

/// The listed names, by code and by hash.
struct NameIndex {
    names: Vec<(&'static [u8], Role)>,
    /// Open addressing. 0 is no listed field's number, and marks a free slot.
    by_hash: [u8; NameIndex::SLOTS],
}

impl NameIndex {
    const SLOTS: usize = 1024;

    /// A hash that is quick, and the same in either case.
    #[inline]
    fn slot(name: &[u8]) -> usize {
        let letter = |byte: Option<&u8>| usize::from(byte.map_or(0, |byte| byte | 0x20));
        (name.len() * 97 + letter(name.first()) * 31 + letter(name.last()) * 7) % Self::SLOTS
    }
}

static INDEX: LazyLock<NameIndex> = LazyLock::new(|| {
    let with_role = |&(role, names): &(Role, &'static [&'static str])| {
        names.iter().map(move |name| (name.as_bytes(), role))
    };
    let names: Vec<_> = LISTED.iter().flat_map(with_role).collect();
    let mut by_hash = [0; NameIndex::SLOTS];
    for (code, (name, _)) in (FieldId::FIRST_LISTED..=u8::MAX).zip(&names) {
        let mut slot = NameIndex::slot(name);
        while by_hash[slot] != 0 {
            slot = (slot + 1) % NameIndex::SLOTS;
        }
        by_hash[slot] = code;
    }
    NameIndex { names, by_hash }
});

/// The 32-bit FNV-1a hash, by which kinds, stems and unlisted names are told apart.
#[inline]
pub fn name_hash(bytes: &[u8]) -> u32 {
    bytes.iter().fold(0x811c_9dc5, |hash, &byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193))
}

/// A field's number. That of a listed field is its code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FieldId(pub u8);

impl FieldId {
    /// Text between values, or the name of an unlisted field.
    pub const NONE: Self = Self(0);
    /// The sequence's name in GFF, and the feature's kind in a flat file.
    pub const FIRST_COLUMN: Self = Self(1);
    pub const COLUMN: Self = Self(2);
    pub const LOCATION: Self = Self(3);
    const FIRST_UNLISTED: u8 = 4;
    pub const FIRST_LISTED: u8 = 128;
    pub const COUNT: usize = 256;

    /// The listed field that has this name, or with `capitals` this name in upper case.
    #[inline]
    pub fn listed(name: &[u8], capitals: bool) -> Option<Self> {
        let index = &*INDEX;
        let slots = (NameIndex::slot(name)..).map(|slot| index.by_hash[slot % NameIndex::SLOTS]);
        let has_name = |&code: &u8| {
            let listed = index.names[usize::from(code - Self::FIRST_LISTED)].0;
            match capitals {
                true => listed.iter().map(u8::to_ascii_uppercase).eq(name.iter().copied()),
                false => listed == name,
            }
        };
        slots.take_while(|&code| code != 0).find(has_name).map(Self)
    }

    /// The number of a field that is not listed. Two may share one, which costs only size.
    pub fn unlisted(name: &[u8]) -> Self {
        let numbers = u32::from(Self::FIRST_LISTED - Self::FIRST_UNLISTED);
        Self(Self::FIRST_UNLISTED + (name_hash(name) % numbers) as u8)
    }

    fn entry(self) -> Option<&'static (&'static [u8], Role)> {
        INDEX.names.get(usize::from(self.0.checked_sub(Self::FIRST_LISTED)?))
    }

    /// The name of a listed field.
    pub fn name(self) -> Option<&'static [u8]> {
        self.entry().map(|(name, _)| *name)
    }

    pub fn role(self) -> Role {
        let otherwise = if self == Self::COLUMN { Role::Routine } else { Role::Naming };
        self.entry().map_or(otherwise, |(_, role)| *role)
    }

    pub fn index(self) -> usize {
        self.0.into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_listed_name_has_a_code_of_its_own() {
        for name in LISTED.iter().flat_map(|(_, names)| *names).map(|name| name.as_bytes()) {
            assert_eq!(FieldId::listed(name, false).and_then(FieldId::name), Some(name));
        }
        assert_eq!(FieldId::listed(b"PRODUCT", true), FieldId::listed(b"product", false));
        assert_eq!(FieldId::listed(b"PRODUCT", false), None);
    }
}
