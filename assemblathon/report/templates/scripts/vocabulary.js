// What errors and kinds of sequence are called, and how they are drawn.

const DOT = "M-2,0a2,2 0 1,0 4,0a2,2 0 1,0 -4,0";
// Marks of a higher layer are drawn on top.
const JOIN = { fill: "#d55e00", d: "M-4,-3h8l-4,7z", layer: 4 };
const SWITCH = { fill: "#cc79a7", d: "M0,-4l4,4l-4,4l-4,-4z", layer: 3 };
const INDEL = { fill: "#3b4855", d: "M-2.5,-2.5h5v5h-5z", layer: 2 };
const SUBSTITUTION = { fill: "#009e73", d: DOT, layer: 1 };
const UNCALLED = { fill: "#8c8c8c", d: DOT, layer: 0 };

export const CLASSES = {
  intra_join: { label: "Join within a chromosome", mark: JOIN },
  inter_join: { label: "Join between chromosomes", mark: JOIN },
  contamination_join: { label: "Join to contamination", mark: JOIN },
  insertion: { label: "Insertion", mark: INDEL },
  deletion: { label: "Deletion", mark: INDEL },
  insertion_deletion: { label: "Insertion with deletion", mark: INDEL },
  hanging_insert: { label: "Hanging insert", mark: INDEL },
  switch: { label: "Haplotype switch", mark: SWITCH },
  scaffold_gap: { label: "Error with Ns", mark: INDEL },
  hanging_gap: { label: "Hanging insert with Ns", mark: INDEL },
  uncalled: { label: "Uncalled", mark: UNCALLED },
  substitution: { label: "Substitution", mark: SUBSTITUTION },
};
export const classOf = (name) => CLASSES[name] ?? { label: name, mark: INDEL };
export const isJoin = (error) => error.class.endsWith("_join");

// The worst first.
export const SEVERITIES = {
  misassembly: {
    label: "Misassembly",
    meaning: "A wrong join, or an error of 1,000 bases or more.",
  },
  local_misassembly: {
    label: "Local misassembly",
    meaning: "Any other join, or error of 50 bases or more.",
  },
  phasing: { label: "Phasing error", meaning: "A change from one haplotype to the other." },
  base_error: {
    label: "Base error",
    meaning: "A wrong or uncalled base, or an indel of under 50 bases.",
  },
  other: { label: "Other", meaning: "Neither a base error nor a misassembly." },
};

// An error lies in the first that fits.
export const CONTEXTS = {
  homopolymer: {
    label: "Homopolymer",
    many: "homopolymers",
    meaning: "a run of 5 or more of one base",
  },
  tandem_repeat: {
    label: "Tandem repeat",
    many: "tandem repeats",
    meaning: "3 or more copies of a short unit, side by side",
  },
  satellite: {
    label: "Satellite",
    many: "satellites",
    meaning: "an array of copies, 1,000 bases long or more",
  },
  duplication: {
    label: "Duplication",
    many: "duplications",
    meaning: "1,000 bases or more that the genome has again elsewhere",
  },
  repeat: {
    label: "Other repeat",
    many: "other repeats",
    meaning: "30 bases or more that the genome has again elsewhere",
  },
  unique: { label: "Unique", many: "unique sequence", meaning: "no repeat was found here" },
};

export const KINDS = {
  duplication: "It is a duplication: the assembly has these bases once too often.",
  collapse: "It is a collapse.",
  inversion: "It is an inversion: the record turns onto the other strand.",
  relocation: "It is a relocation: the record goes on at the wrong place on the same sequence.",
  translocation: "It is a translocation: the record goes on in another sequence.",
  novel: "The new bases are no copy of anything in the truth.",
};

// Of a comparison's errors. Leaving a stretch out does not fix the errors in it.
export const OUTCOMES = {
  new: { label: "New", title: "New errors", meaning: "only the second makes them" },
  fixed: { label: "Fixed", title: "Fixed errors", meaning: "only the first makes them" },
  gained: {
    label: "In added sequence",
    title: "Errors in added sequence",
    meaning: "the first lacks their places",
    isRare: true,
  },
  gone: {
    label: "Gone, not fixed",
    title: "Errors that are gone, but not fixed",
    meaning: "the second lacks their places",
    isRare: true,
  },
  shared: { label: "Shared", title: "Shared errors", meaning: "both make them" },
};
