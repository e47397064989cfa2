/** In which a preview server says, percent-encoded, why it could not make a file. */
export const PROBLEM_HEADER = "tilestage-problem";
