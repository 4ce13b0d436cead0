config:
  propagator_file: qcd.prop
  vertex_file: qcd.vrtx
  qlist: qlist.3.gz
  scales: [M1]
  mass:
    - ft: M1
  minimize: True
  diaout: gg3l.dia
  ediaout: gg3l.edia
  topselout: reducedTopologies.topsel
  topologyfolder: topologies
  topologyart: topologies.tex
