"""Reads objdump's listing of aarch64 code, and fails if a loop of multiply-adds uses the stack."""

import re
import sys

lines = re.findall(r"(?m)^ *([0-9a-f]+):\t[0-9a-f]{8} \t(.*)", sys.stdin.read())
code = [(int(address, 16), text) for address, text in lines]
loops = []
for end, text in code:
    if branch := re.match(r"(?:b\.\w+|cbn?z)\t(?:\w+, )?([0-9a-f]+) <", text):
        body = [each for address, each in code if int(branch[1], 16) <= address < end]
        if not any(re.match(r"b\b|cbn?z|tbn?z", each) for each in body):
            loops.append(body)
sums, longest = max((sum("fmla" in each for each in body), len(body) + 1) for body in loops)
spills = [each for body in loops if "fmla" in "".join(body) for each in body if "[sp" in each]
print(f"The widest inner loop has {sums} vector multiply-adds in {longest} instructions")
sys.exit(f"Inner loops spill registers: {spills}" if spills or not sums else 0)
