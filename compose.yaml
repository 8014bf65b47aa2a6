# KREEF_PASSPHRASE='choose one' docker compose up -d --build
services:
  kreef:
    build: .
    image: kreef
    container_name: kreef
    restart: unless-stopped
    ports:
      - "8050:8050"
    environment:
      KREEF_PASSPHRASE: ${KREEF_PASSPHRASE:?Set KREEF_PASSPHRASE, here or in a file called .env}
    volumes:
      - kreef-data:/data
    read_only: true
    tmpfs:
      - /tmp # for commands run with `docker exec`; the server itself writes only in /data
    cap_drop:
      - ALL
    security_opt:
      - no-new-privileges:true

volumes:
  kreef-data:
    name: kreef-data # the same as in the manual's `docker run` lines
