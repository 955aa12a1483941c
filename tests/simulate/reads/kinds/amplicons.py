"""A toy kind of library: every pair is the first bases of the genome's longest span."""

from assemblathon.reads.libraries import Library
from assemblathon.simulate.reads.kind import Coverage
from assemblathon.simulate.reads.pairs import Duplicates, ReadLength, ShortLibrary
from assemblathon.simulate.reads.pieces import PieceKind


class AmpliconLibrary(ShortLibrary):
    coverage: Coverage
    amplicon: int = 300
    read_length: ReadLength = 50
    duplicates: Duplicates = 0

    @property
    def fragment(self):
        return self.amplicon

    @property
    def reach(self):
        return self.amplicon

    def drawer(self, setup, preparation):
        start = setup.genome.spans["start"][0]

        def draw(key, first_pair, stream, pieces):
            pieces["starts"] = start, 1 - start - self.amplicon
            pieces["arms"] = pieces["fragment"] = self.amplicon
            pieces["kind"] = PieceKind.INWARD
            pieces["original"] = range(first_pair, first_pair + len(pieces))
            return True

        return draw

    def entry(self, name, files):
        return Library(name=name, kind="paired-end", insert=self.amplicon, files=files)


KINDS = {"amplicon": AmpliconLibrary}
BUILT_IN = {"first300": AmpliconLibrary(kind="amplicon", coverage=2)}
