name: Bug report
description: Something does not work, or presence, a count or a level is wrong.
labels: [bug]
body:
  - type: textarea
    id: what
    attributes:
      label: What happened, and what did you expect?
      description: If presence was wrong, say when, and who was where.
    validations:
      required: true
  - type: textarea
    id: report
    attributes:
      label: The report
      description: |
        Run `sudo tof2mqtt report report.tar.gz`, or download the report in the live view, and drop the file here.
        Do so before a restart, which loses the recent clips. If presence is wrong now, first press "Nobody is here"
        or "Someone is here".

        It holds no password or token. It does hold your sensors' names, your broker's address and user name, and the
        times at which someone was there. If you cannot make one, say why.
    validations:
      required: true
  - type: textarea
    id: hardware
    attributes:
      label: The sensor and where it is
      description: Which board, how long its wires are, whether anything covers it, and what it looks at.
  - type: dropdown
    id: installation
    attributes:
      label: How it is installed
      options: [Debian package, Home Assistant app, Docker, Clone]
    validations:
      required: true
