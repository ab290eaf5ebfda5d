"""Whose trees the bundled models learn from. Each model file carries its own credit."""

MASC = (
    "MASC, the Manually Annotated Sub-Corpus, annotated by people: Open American National Corpus "
    "(Ide, Baker, Fellbaum, Passonneau), CC BY 3.0 US, https://anc.org"
)
CRAFT = (
    "CRAFT, the Colorado Richly Annotated Full-Text corpus, annotated by people: University of "
    "Colorado, CC BY 3.0, https://github.com/UCDenver-ccp/CRAFT"
)
GUM = (
    "GUM, the Georgetown University Multilayer corpus, whose trees are a parser's over people's "
    "tags: Amir Zeldes and the annotators named in its licence, annotations CC BY 4.0, texts "
    "CC BY 4.0 or 2.5, https://github.com/amir-zeldes/gum"
)
CLAUSES = (
    "Empty elements are learnt from MASC, part of CRAFT, and a few short clauses that a language "
    "model wrote and labelled."
)
