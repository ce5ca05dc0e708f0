"""Section 5: the names that notes spell by one code."""

FIRST_CODE = 128
TABLE = b"""
locus_tag old_locus_tag ID Name Alias Parent Derives_from Target protein_id transcript_id
gene_id exon_id orig_protein_id orig_transcript_id havana_gene havana_transcript ccdsid
standard_name label db_xref Dbxref Ontology_term product gene gene_name transcript_name
gene_synonym description function EC_number eC_number translation allele bound_moiety operon Gap
exon_number number rank go_function go_process go_component GO_function GO_process GO_component
note Note inference experiment codon_start transl_table transl_except anticodon exception gbkey
gene_biotype transcript_biotype gene_type transcript_type gene_source transcript_source
gene_version transcript_version exon_version protein_version transcript_support_level biotype
tag version logic_name partial pseudo pseudogene start_range end_range Is_circular
model_evidence ncRNA_class regulatory_class rpt_type rpt_family rpt_unit_seq rpt_unit_range
mobile_element_type estimated_length gap_type linkage_evidence coded_by calculated_mol_wt
region_name site_type organism mol_type strain isolate serotype serovar sub_species host
lab_host isolation_source country geo_loc_name lat_lon collection_date collected_by
culture_collection type_material chromosome plasmid segment organelle clone map submitter_seqid
"""
NAMES = dict(enumerate(TABLE.split(), FIRST_CODE))
