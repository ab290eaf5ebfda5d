def conllu(text):
    """Word lines are written with spaces."""
    lines = (line if line[:1] == "#" else line.replace(" ", "\t") for line in text.split("\n"))
    return "\n".join(lines)


GERMAN = conllu("""\
# newdoc id = hafen
# text = Anna schläft im Boot
1 Anna Anna PROPN NE Case=Nom 2 nsubj 2:nsubj _
2 schläft schlafen VERB VVFIN _ 0 root 0:root _
3-4 im _ _ _ _ _ _ _ _
3 in in ADP APPR _ 5 case _ _
4 dem der DET ART _ 5 det _ _
5 Boot Boot NOUN NN Case=Dat|Number=Sing 2 obl _ SpaceAfter=No
5.1 ein _ _ _ _ _ _ 2:compound _

# text = Peter fischt
1 Peter Peter PROPN NE _ 2 nsubj _ _
2 fischt fischen VERB VVFIN _ 0 root _ _

""")
WORDS = "Anna schläft in dem Boot\nPeter fischt\n"
ENGLISH = "Anna sleeps in the boat\nPeter fishes\n"
ENGLISH_TREES = """\
(S (NP (NNP Anna)) (VP (VBZ sleeps) (PP (IN in) (NP (DT the) (NN boat)))))
(S (NP (NNP Peter)) (VP (VBZ fishes)))
"""
