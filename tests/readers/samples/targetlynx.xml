<?xml version="1.0"?>
<QUANDATASET version="1"><GROUPDATA count="1"><GROUP id="1" name="Steroids"><SAMPLELISTDATA count="3">
<SAMPLE id="1" name="a01" createdate="14-Mar-24" createtime="09:00:00" type="Standard" desc="Cal 1" userdilutionfac="0.0000000000">
<COMPOUND id="1" name="Cortisol" stdconc="2.0000000000"><PEAK foundrt="3.1240000000" area="1045.5000000000" response="0.5217065868" pkflags="bb" analconc="2.0410000000" signoise="48.5">
<CONFIRMATIONIONPEAK1 area="313.6500000000" pkflags="bb"/><ISPEAK area="10020.0000000000"/></PEAK></COMPOUND>
<COMPOUND id="2" name="Cortisol-d4" stdconc="5.0000000000"><PEAK foundrt="3.1100000000" area="10020.0000000000" pkflags="bb"/></COMPOUND>
</SAMPLE>
<SAMPLE id="2" name="a02" createdate="14-Mar-24" createtime="09:10:00" type="QC">
<COMPOUND id="1" name="Cortisol" stdconc="6.0000000000"><PEAK foundrt="3.1210000000" area="3102.0000000000" pkflags="MMX" analconc="6.1200000000"><ISPEAK area="9987.0000000000"/></PEAK></COMPOUND>
<COMPOUND id="2" name="Cortisol-d4"><PEAK foundrt="3.1080000000" area="9987.0000000000" pkflags="bb"/></COMPOUND>
</SAMPLE>
<SAMPLE id="3" name="a03" createdate="14-Mar-24" createtime="09:20:00" type="Blank">
<COMPOUND id="1" name="Cortisol" stdconc="0.0000000000"><PEAK foundrt="3.3000000000" area="6.4000000000" pkflags="MM-" analconc=""/></COMPOUND>
<COMPOUND id="2" name="Cortisol-d4"><PEAK foundrt="0.0000000000" area="0.0000000000" pkflags="" analconc=""/></COMPOUND>
</SAMPLE>
</SAMPLELISTDATA><CALIBRATIONDATA count="2">
<COMPOUND id="1" name="Cortisol"><RESPONSE type="Internal Std" ref="2"/></COMPOUND>
<COMPOUND id="2" name="Cortisol-d4"><RESPONSE type="External Std" ref="0"/></COMPOUND>
</CALIBRATIONDATA></GROUP></GROUPDATA></QUANDATASET>
