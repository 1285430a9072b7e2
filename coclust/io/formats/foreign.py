"""Files that are not read, so that each is refused by its name."""

import re

from coclust.io.packing import File

_AS_CSV = "save the matrix as CSV"
_UNPACK = "unpack it first"
_BY_START = {
    rb"[XAB]\n(\0\0\0[\x02\x03]|[23]\n\d{6}\n)": "an R .rds file; save it as CSV with write.csv()",
    rb"RD[XAB][23]\n": "an R .RData file; save the matrix as CSV with write.csv()",
    rb"\x80[\x02-\x05]": f"a Python pickle, which could run code when opened; {_AS_CSV} or npy",
    rb"\$FL[23]": f"an SPSS .sav file; {_AS_CSV}",
    rb"<stata_dta>|[\x71-\x73][\x01\x02]\x01\0": f"a Stata .dta file; {_AS_CSV}",
    rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}": f"a SAS file; {_AS_CSV}",
    rb"SQLite format 3\0": "an SQLite database; export the table as CSV",
    rb"CDF[\x01\x02\x05]": f"a NetCDF file; {_AS_CSV} or npy",
    rb"FEA1": "a Feather file of version 1; save it again as version 2, or as Parquet",
    rb"Obj\x01": f"an Avro file; {_AS_CSV} or Parquet",
    rb"%PDF-": "a PDF document; copy the table to a spreadsheet, and save that",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*": f"an image; {_AS_CSV} or npy",
    rb"\x28\xb5\x2f\xfd": f"a Zstandard (.zst) file; {_UNPACK}",
    rb"7z\xbc\xaf": f"a 7z archive; {_UNPACK}",
    rb"Rar!\x1a": f"a RAR archive; {_UNPACK}",
    rb".{257}ustar[\0 ]": f"a tar archive; {_UNPACK}",
    rb"PK\x05\x06": "an empty zip archive",
    rb"version https://git-lfs": "a Git LFS pointer, not the data; fetch that with git lfs pull",
    rb'\s*\{.{0,300}"Biological Observation': "a BIOM file; convert it with biom convert --to-tsv",
    rb"\s*(\w+\(\[\[|\[\[ *[-\d.e+]+[ \]]\s*[^,\s\]])": "a printed array; use numpy.savetxt",
    rb'\s*(\{\s*"[^"\n]*"\s*:|\[\s*[\[{])': f"JSON; {_AS_CSV}",
    rb"(?i:\s*<(!doctype html|html|table))": f"a web page, or a failed download; {_AS_CSV}",
    rb"\s*<\?xml": "an XML document; open it in a spreadsheet, and save it as xlsx or CSV",
    rb"##fileformat=VCF": "a VCF file; export the genotypes as a table of numbers",
    rb">[^\n]*\n[A-Z]{20}": "a FASTA file of sequences, not a matrix",
}
_BY_MEMBER = {
    r"xl/workbook\.bin": "a binary .xlsb workbook; save it as xlsx or CSV",
    r"Index/.*\.iwa": "an Apple Numbers file; export it as xlsx or CSV",
    r".*/data\.pkl": f"a PyTorch file, which could run code when opened; {_AS_CSV} or npy",
    r".*": "a document, but no workbook; copy the table to a spreadsheet, and save that",
}


def refuse_foreign(file: File) -> None:
    """Raise `ValueError` if the file is of a kind that is known, but not read."""
    head = file.data[:2000].removeprefix(b"\xef\xbb\xbf")
    kinds = [kind for start, kind in _BY_START.items() if re.match(start, head, re.DOTALL)]
    members = file.members()
    kinds += [k for name, k in _BY_MEMBER.items() if any(re.fullmatch(name, m) for m in members)]
    if kinds:
        raise ValueError(f"this is {kinds[0]}")
