#include "gst/cli/media/containers.h"

#include <libavutil/avstring.h>

/* The tables have the demuxers of FFmpeg 5.1 to 7.1, each by its first name. */

/* These can give audio. Three would look further, and the empty list of protocols that every input
 * is opened with stops them: mov at tracks in other files, mlv at the numbered parts beside it, and
 * avi at what its embedded subtitles might name. */
static const char self_contained[] =
    "3dostr,4xm,aa,aac,aax,ac3,ac4,ace,acm,act,adp,ads,adx,aea,afc,aiff,aix,alaw,alp,amr,amrnb,"
    "amrwb,apac,apc,ape,apm,aptx,aptx_hd,argo_asf,argo_brp,argo_cvg,asf,asf_o,ast,au,avi,avr,avs,"
    "bethsoftvid,bfi,bfstm,bink,binka,bit,bmv,boa,bonk,brstm,c93,caf,cdxl,codec2,codec2raw,daud,"
    "dcstr,derf,dfpwm,dhav,dsf,dsicin,dss,dts,dtshd,dv,dxa,ea,ea_cdata,eac3,epaf,f32be,f32le,"
    "f64be,f64le,film_cpk,flac,flic,flv,fsb,fwse,g722,g723_1,g726,g726le,g729,gdv,genh,gsm,gxf,"
    "hca,hcom,iamf,idcin,iff,ifv,ilbc,ipmovie,ircam,iss,ivr,jv,kux,kvag,laf,lc3,libgme,"
    "libmodplug,libopenmpt,live_flv,lmlm4,loas,lvf,lxf,matroska,mca,mlp,mlv,mm,mmf,moflex,mov,"
    "mp3,mpc,mpc8,mpeg,mpegts,msf,mtaf,mtv,mulaw,musx,mv,mvi,mxf,mxg,nistsphere,nsp,nsv,nut,nuv,"
    "ogg,oma,osq,paf,pmp,pp_bnk,psxstr,pva,pvf,qcp,qoa,r3d,redspark,rka,rl2,rm,roq,rpl,rsd,rso,"
    "s16be,s16le,s24be,s24le,s32be,s32le,s337m,s8,sbc,sbg,scd,sdns,sdr2,sds,sdx,sga,shn,siff,"
    "simbiosis_imx,sln,smjpeg,smk,smush,sol,sox,spdif,svag,svs,swf,tak,thp,tiertexseq,tmv,truehd,"
    "tta,ty,u16be,u16le,u24be,u24le,u32be,u32le,u8,usm,vag,vidc,vividas,vivo,vmd,voc,vpk,vqf,w64,"
    "wady,wav,wavarc,wc3movie,wsaud,wsd,wsvqa,wtv,wv,wve,xa,xmd,xmv,xvag,xwma,yop";

/* Pictures, bare video, subtitles, text and data. So is every name that ends in "_pipe". */
static const char soundless[] =
    "adf,alias_pix,anm,apng,aqtitle,ass,av1,avs2,avs3,bin,bitpacked,brender_pix,cavsvideo,cdg,"
    "cine,data,dfa,dirac,dnxhd,dvbsub,dvbtxt,evc,ffmetadata,filmstrip,fits,frm,gif,h261,h263,"
    "h264,hevc,hnm,ico,idf,image2,image2pipe,ingenient,ipu,iv8,ivf,jacosub,jpegxl_anim,lrc,"
    "luodat,m4v,mcc,mgsts,microdvd,mjpeg,mjpeg_2000,mods,mpegtsraw,mpegvideo,mpjpeg,mpl2,mpsub,"
    "msnwctcp,msp,nc,obu,pdv,pjs,rawvideo,rcwt,realtext,sami,scc,ser,srt,stl,subviewer,"
    "subviewer1,sup,tedcaptions,tty,txd,v210,v210x,vc1,vc1test,vobsub,vplayer,vvc,webvtt,xbin,"
    "yuv4mpegpipe";

static const char playlists[] = "concat,dash,hls,imf,rtp,rtsp,sap,sdp,webm_dash_manifest";

static bool
is_among (const AVInputFormat *container, const char *names)
{
  return av_match_list (container->name, names, ',') > 0;
}

bool
cli_container_is_self_contained (const AVInputFormat *container)
{
  return is_among (container, self_contained);
}

bool
cli_container_is_no_recording (const AVInputFormat *container)
{
  return is_among (container, playlists) || is_among (container, soundless) ||
      g_str_has_suffix (container->name, "_pipe");
}

char *
cli_container_refusal (const AVInputFormat *container)
{
  if (is_among (container, playlists))
    return g_strdup ("is a playlist; name one of its files");
  if (cli_container_is_no_recording (container))
    return g_strdup ("has no audio");
  return g_strdup_printf (
      "is in the format '%s', which is not read because it might open other files",
      container->name);
}
