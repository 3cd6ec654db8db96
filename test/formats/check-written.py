"""Reads what myoloom wrote with readers that are not ours, and prints what they found. Usage: check-written.py FOLDER"""
import csv
import json
import re
import sys
import zipfile

import biosig
import numpy as np
import scipy.io

folder = sys.argv[1]
mat = scipy.io.loadmat(f'{folder}/out.mat', simplify_cells=True)
npz = np.load(f'{folder}/out.npz')
assert zipfile.ZipFile(f'{folder}/out.npz').testzip() is None
with open(f'{folder}/out.csv', encoding='utf8') as file:
    rows = list(csv.DictReader(file))
names = list(mat['channels'])
found = {
    'mat': {'rate': mat['rate'], 'names': names, 'data': mat['data'].tolist(), 'labels': [mat['labelNames'][i] for i in mat['label']]},
    'npz': {'rate': float(npz['rate']), 'names': npz['channels'].tolist(), 'data': npz['data'].T.tolist(), 'labels': npz['labelNames'][npz['label']].tolist()},
    'csv': {'rate': round(1 / (float(rows[1]['time']) - float(rows[0]['time']))), 'names': list(rows[0])[1:-2], 'data': [[float(row[name]) for row in rows] for name in names]},
}
for kind in ('edf', 'bdf'):
    # BioSig's header looks like JSON, but does not escape the quotes in annotations.
    header = biosig.header(f'{folder}/out.{kind}')
    found[kind] = {
        'rate': float(re.search(r'"Samplingrate"\s*: ([\d.]+)', header)[1]),
        'names': re.findall(r'"Label"\s*: "(.*)"', header)[:len(names)],
        'data': biosig.data(f'{folder}/out.{kind}').T.tolist(),
        'events': re.findall(r'"Description"\s*: "(.*)"', header),
    }
with open(f'{folder}/found.json', 'w') as file:
    json.dump(found, file)
